"""The events that go with notices: the same news as data, for a team's own automations."""

from math import isfinite

from tasks.workspace.run import Run
from warehouse.events import Event
from warehouse.flags import FlagEvent
from warehouse.loads import Load

# Prefect's server refuses a very large event.
_MOST_REPORTS = 100
_LONGEST_REASON = 2_000


def flag_moved(run: Run, move: FlagEvent) -> Event:
    flag = move.flag
    labels = {
        "case": flag.case_id,
        "mode": flag.mode,
        "plan": flag.plan,
        "metric": flag.metric,
        "level": move.level,
    }
    payload = {
        "flag_id": flag.flag_id,
        "value": move.value if move.value is not None and isfinite(move.value) else None,
        "guideline": flag.guideline,
        "report_ids": list(move.report_ids[:_MOST_REPORTS]),
        "note": move.note,
    }
    given = {name: value for name, value in labels.items() if value}
    return Event(f"flag.{move.change}", str(flag.flag_id), given, _of_run(run) | payload)


def file_refused(run: Run, load: Load) -> Event:
    payload = {
        "load_id": load.load_id,
        "reason": load.messages[0][:_LONGEST_REASON],
        "kept_as": load.archived_as,
    }
    return Event("file.refused", str(load.load_id), {"file": load.file}, _of_run(run) | payload)


def case_failed(run: Run, case_id: str, reason: str) -> Event:
    return Event(
        "case.failed", case_id, {"case": case_id}, _of_run(run) | {"reason": reason[:_LONGEST_REASON]}
    )


def _of_run(run: Run) -> dict[str, object]:
    return {"run_id": run.run_id, "as_of": run.as_of.isoformat()}
