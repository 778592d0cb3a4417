"""Whether the published answer is current. The warehouse and the files say so; events and timers may be lost."""

from datetime import UTC, datetime, timedelta
from time import time
from typing import Literal
from zoneinfo import ZoneInfo

from cronsim import CronSim
from duckdb import DuckDBPyConnection
from tzlocal import get_localzone_name

from schemas.errors import InputError
from schemas.settings import Settings
from tasks.history.outdated import outdated_warnings
from tasks.inbox import shown_name, waiting_files
from tasks.notices.delivery import unsent_warning
from tasks.settling import changed_at, open_for_writing
from tasks.watching import definition_files
from tasks.wording import listed
from tasks.workspace import Workspace
from tasks.writing import was_left_unfinished
from warehouse.notices import pending_notices, troubles
from warehouse.published import open_published
from warehouse.runs import whole_runs
from warehouse.status import last_run

# Time for a scheduled run to finish.
_GRACE = timedelta(hours=1)


def zone_name(settings: Settings) -> str:
    try:
        return settings.timezone or get_localzone_name() or "UTC"
    except (LookupError, ValueError) as error:
        raise InputError(
            'This machine\'s time zone has no name. Set one in fleetrisk.toml, such as timezone = "Europe/London".'
        ) from error


def next_run_due(settings: Settings, after: datetime) -> datetime:
    return next(CronSim(settings.schedule, after.astimezone(ZoneInfo(zone_name(settings)))))


def run_owed(workspace: Workspace, settings: Settings) -> Literal["nightly", "inbox"] | None:
    """The cause of the one run that would bring the workspace up to date, if it is behind."""
    waiting = waiting_files(workspace)
    if set(waiting) - open_for_writing(waiting):
        return "inbox"
    try:
        with open_published(workspace.published) as connection:
            started, newest = _last_start_of_its_day(connection, settings), last_run(connection)
            is_outdated = bool(outdated_warnings(connection))
    except InputError:
        return "nightly"
    if not started or not newest or next_run_due(settings, started) <= datetime.now(UTC):
        return "nightly"
    if newest["status"] == "failed":
        return "nightly" if newest["cause"] == "nightly" else "inbox"
    # After an undo, or when a backfill, or a run of one case or of a past date, has emptied the inbox.
    if is_outdated:
        return "inbox"
    # A folder changes when a file leaves it.
    edited = (changed_at(path) for path in [workspace.cases, *definition_files(workspace)])
    return "inbox" if any(started.timestamp() < moment <= time() for moment in edited) else None


def _last_start_of_its_day(connection: DuckDBPyConnection, settings: Settings) -> datetime | None:
    """A run for a past date makes up for no night."""
    zone = ZoneInfo(settings.timezone) if settings.timezone else None
    starts = whole_runs(connection)
    return next((started for started, as_of in starts if as_of >= started.astimezone(zone).date()), None)


def has_unsent_notices(workspace: Workspace) -> bool:
    try:
        with open_published(workspace.published) as connection:
            return bool(pending_notices(connection))
    except InputError:
        return False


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
        warnings.append(unsent_warning(len(unsent), unsent[-1]["error"]))
    return warnings


def _about_failures(workspace: Workspace, connection: DuckDBPyConnection) -> list[str]:
    newest = last_run(connection)
    if was_left_unfinished(workspace):
        return [
            "A run was stopped or could not publish, so these results may be out of date. Run `fleetrisk run`."
        ]
    if newest and newest["status"] == "failed":
        return [f"Run {newest['run_id']} failed, so these results may be out of date: {newest['error']}"]
    failures = troubles(connection, "run")
    return [
        f"A run failed on {day}, so these results may be out of date: {why}" for day, why in failures.items()
    ]


def _about_schedule(settings: Settings, connection: DuckDBPyConnection) -> list[str]:
    started = _last_start_of_its_day(connection, settings) or next(
        (started for started, _ in whole_runs(connection)), None
    )
    if not started or (due := next_run_due(settings, started)) + _GRACE > datetime.now(UTC):
        return []
    return [
        f"A run is overdue: one was due at {due:%Y-%m-%d %H:%M %Z}. "
        "Check that `fleetrisk serve` or your cron job is running, or run `fleetrisk run`."
    ]
