"""The one flow: read, validate, store, refit, assess, flag, publish. Running it again changes nothing."""

import logging
from datetime import date
from pathlib import Path
from typing import Literal

from prefect import flow

from flows.scale_out import assessor
from flows.steps import step
from flows.summary import show_summary
from schemas.errors import UsageError
from tasks.ages.upkeep import update_ages
from tasks.assess.case_schema import parse_case
from tasks.discover.ranking import rank_uncovered
from tasks.evidence.jobs import gather_jobs
from tasks.ingest.inbox import shown_name
from tasks.ingest.intake import take_in
from tasks.ingest.settled_files import settled_files
from tasks.publish.notices.failures import notify_on_failure
from tasks.publish.publishing import writing
from tasks.results.notices.out_of_reach import tell_of_files_out_of_reach
from tasks.results.notices.staleness import tell_of_stale_data
from tasks.results.recording import record_results
from tasks.results.unchanged import changed_jobs
from tasks.wording import some_of
from tasks.workspace.case_files import read_cases, require_cases
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.run import Run, RunSummary, date_to_assess, running

log = logging.getLogger("fleetrisk")


@flow(name="fleetrisk", flow_run_name="{cause} run", persist_result=False)
def assess_workspace(
    workspace: str,
    files: list[str] | None = None,
    as_of: date | None = None,
    cases: list[str] | None = None,
    cause: Literal["manual", "nightly", "inbox"] = "manual",
) -> RunSummary:
    """Takes in the inbox and `files`, then assesses `cases` (by default all) as of a date (by default today)."""
    space = Workspace.at(workspace)
    with notify_on_failure(space), writer_lock(space):
        # Settings and the date are read in the turn, since the wait for it may be long.
        settings = space.settings()
        day = date_to_assess(as_of, settings)
        require_cases(space, cases or ())
        if missing := [file for file in files or () if not Path(file).is_file()]:
            raise UsageError(f"There is no file {some_of(missing)}. Give each file's full path.")
        with (
            writing(space, step) as connection,
            running(space, settings, connection, day, cause, cases or ()) as run,
        ):
            summary = _assess(run, [Path(file) for file in files or ()])
    step("Summarise", show_summary, space, summary, cause)
    return summary


def _assess(run: Run, files: list[Path]) -> RunSummary:
    settled, held = settled_files(run.workspace, by_hand=run.cause == "manual")
    for path in held:
        log.warning("%s is still being written, and is left for a later run.", shown_name(path))
    for path in settled:
        step(f"Take in {shown_name(path)}", take_in, run, path, from_inbox=True)
    for path in files:
        step(f"Take in {shown_name(path)}", take_in, run, path, from_inbox=False)
    step("Update ages", update_ages, run.connection)
    jobs = step("Gather evidence", gather_jobs, run, read_cases(run.workspace, run.only_cases, parse_case))
    with assessor(run.settings) as assess:
        results = step("Refit and assess", assess, changed_jobs(run, jobs))
    step("Rank the issues that no case covers", rank_uncovered, run, jobs)
    summary = step("Store results and move flags", record_results, run, jobs, results)
    step("Look for stale data", tell_of_stale_data, run, jobs)
    step("Look for files out of reach", tell_of_files_out_of_reach, run, held)
    return summary
