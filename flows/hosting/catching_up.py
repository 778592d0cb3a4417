"""Whether the published answer is current. The warehouse and the files say so; events and timers may be lost."""

from datetime import UTC, datetime
from time import time
from typing import Literal

from flows.hosting.watching import definition_files
from schemas.errors import InputError
from schemas.settings import Settings
from tasks.ingest.inbox import waiting_files
from tasks.ingest.settled_files import changed_at, open_for_writing
from tasks.publish.outdated import outdated_warnings
from tasks.workspace.paths import Workspace
from tasks.workspace.schedule import last_start_of_its_day, next_run_due
from warehouse.notices import pending_notices
from warehouse.published import open_published
from warehouse.status import last_run


def run_owed(workspace: Workspace, settings: Settings) -> Literal["nightly", "inbox"] | None:
    """The cause of the one run that would bring the workspace up to date, if it is behind."""
    waiting = waiting_files(workspace)
    if set(waiting) - open_for_writing(waiting):
        return "inbox"
    try:
        with open_published(workspace.published) as connection:
            started, newest = last_start_of_its_day(connection, settings), last_run(connection)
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


def has_unsent_notices(workspace: Workspace) -> bool:
    try:
        with open_published(workspace.published) as connection:
            return bool(pending_notices(connection))
    except InputError:
        return False
