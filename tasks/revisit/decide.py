"""Recording decisions from the command line. They become a file with a load of its own, like any others."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection

from schemas.errors import InputError, UsageError, nearest
from schemas.ids import key_of
from schemas.settings import Settings
from tasks.assess.case_schema import parse_case
from tasks.ingest.intake import take_in
from tasks.ingest.readers import stage_file
from tasks.ingest.readers.trial import trial_connection
from tasks.publish.finishing import publish_everything
from tasks.publish.publishing import publish_on_failure, writing
from tasks.wording import listed
from tasks.workspace.case_files import case_ids, read_case
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.run import Run
from warehouse.decisions import waiting_for_reports
from warehouse.loads import Load
from warehouse.sql import column, next_id, now


@dataclass(frozen=True)
class Verdict:
    """The columns of a decision, but for its report."""

    case_id: str | None
    mode: str | None
    decision: str | None
    hazard_level: int | None
    by: str
    reason: str
    withdrawn: bool = False


def record_decisions(
    workspace: Workspace, report_ids: Sequence[str], verdict: Verdict
) -> tuple[Load, list[str]]:
    """Returns warnings too. The load belongs to the next run, which is the first to count it."""
    warnings = _about_case(workspace, verdict)
    # The time keeps a decision that is made again from being the same file as before.
    said = asdict(verdict) | {"date": workspace.settings().today(), "recorded_at": now()}
    with TemporaryDirectory(prefix="fleetrisk-") as folder:
        path = Path(folder) / "decide.json"
        rows = [{"report_id": each} | said for each in report_ids]
        path.write_text(json.dumps(rows, ensure_ascii=False, default=str, indent=1), "utf-8", "replace")
        _require_valid(path)
        with writer_lock(workspace):
            with publish_on_failure(workspace), writing(workspace) as connection:
                load = take_in(_next_run(workspace, connection), path, from_inbox=False)
                waiting = waiting_for_reports(connection, load.load_id)
            publish_everything(workspace)
    if load.is_refused:
        raise InputError(load.messages[0])
    return load, warnings + listed(
        "Not on file, or replaced by a supplemental report",
        "report",
        waiting,
        "The decision waits: check the ids.",
    )


def _next_run(workspace: Workspace, connection: DuckDBPyConnection) -> Run:
    # [columns] is for the user's own files.
    settings = workspace.settings().model_copy(update={"columns": {}})
    return Run(
        workspace, settings, connection, next_id(connection, "runs", "run_id"), settings.today(), "manual", ()
    )


def _about_case(workspace: Workspace, verdict: Verdict) -> list[str]:
    if verdict.case_id is None:
        return []
    known = {key_of(name): name for name in case_ids(workspace)}
    if (case_id := known.get(key_of(verdict.case_id))) is None:
        hint = f" Did you mean {nearest(verdict.case_id, known.values(), 1)}?" if known else ""
        return [f'There is no case "{verdict.case_id}", so the decision waits.{hint}']
    if (case := read_case(workspace, case_id, parse_case).case) is None or verdict.withdrawn:
        return []
    modes = {key_of(mode.name): mode.name for mode in case.modes}
    if not modes:
        raise UsageError(f"{case_id} has no failure modes, so it counts no reports. Name another case.")
    if (
        key_of(verdict.mode) not in modes
        if verdict.mode
        else verdict.decision == "include" and len(modes) > 1
    ):
        raise UsageError(f"Say with --mode which mode of {case_id} is meant: {', '.join(modes.values())}.")
    return []


def _require_valid(path: Path) -> None:
    """Whoever is at the keyboard can mend it now, so nothing goes to quarantine."""
    with trial_connection() as connection:
        stage_file(connection, path, Settings())
        if problems := column(connection, "SELECT DISTINCT reason FROM staged_problems ORDER BY 1"):
            raise UsageError(f"Nothing was recorded: {'; '.join(problems)}.")
