"""Reasons to think that the published answer is not current."""

from datetime import UTC, datetime, timedelta

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from schemas.settings import Settings
from tasks.ingest.inbox import shown_name, waiting_files
from tasks.publish.notices.delivery import unsent_warning
from tasks.publish.outdated import outdated_warnings
from tasks.wording import listed
from tasks.workspace.lock import was_left_unfinished
from tasks.workspace.paths import Workspace
from tasks.workspace.schedule import last_start_of_its_day, next_run_due
from warehouse.notices import pending_notices
from warehouse.runs import whole_runs
from warehouse.status import last_run
from warehouse.troubles import trouble_details

# Time for a scheduled run to finish.
_GRACE = timedelta(hours=1)


def currency_warnings(workspace: Workspace, connection: DuckDBPyConnection) -> list[str]:
    """Reasons to think that the published answer is out of date, or that people have not heard it."""
    warnings = _about_failures(workspace, connection) + outdated_warnings(connection)
    try:
        warnings += _about_schedule(workspace.settings(), connection)
    except InputError as error:
        warnings.append(f"No run can start. {error}")
    waiting = map(shown_name, waiting_files(workspace))
    warnings += listed(
        "Still in the inbox", "file", waiting, "No risk counts them until a run takes them in."
    )
    if unsent := pending_notices(connection):
        warnings.append(unsent_warning(len(unsent), unsent[-1].error))
    return warnings


def _about_failures(workspace: Workspace, connection: DuckDBPyConnection) -> list[str]:
    newest = last_run(connection)
    if was_left_unfinished(workspace):
        return [
            "A run was stopped or could not publish, so these results may be out of date. Run `fleetrisk run`."
        ]
    if newest and newest["status"] == "failed":
        return [f"Run {newest['run_id']} failed, so these results may be out of date: {newest['error']}"]
    failures = trouble_details(connection, "run")
    return [
        f"A run failed on {day}, so these results may be out of date: {why}" for day, why in failures.items()
    ]


def _about_schedule(settings: Settings, connection: DuckDBPyConnection) -> list[str]:
    started = last_start_of_its_day(connection, settings) or next(
        (started for started, _ in whole_runs(connection)), None
    )
    if not started or (due := next_run_due(settings, started)) + _GRACE > datetime.now(UTC):
        return []
    return [
        f"A run is overdue: one was due at {due:%Y-%m-%d %H:%M %Z}. "
        "Check that `fleetrisk serve` or your cron job is running, or run `fleetrisk run`."
    ]
