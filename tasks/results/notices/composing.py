"""What notices of every kind share, and the notice of a run that failed."""

from duckdb import DuckDBPyConnection

from tasks.workspace.failure import Failure
from tasks.workspace.paths import Workspace
from warehouse.notices import Notice, queue
from warehouse.sql import now
from warehouse.troubles import Trouble, set_troubles


def signed(workspace: Workspace, *paragraphs: str | None) -> str:
    """A notice's body. It gives its time, since it may be sent much later."""
    return "\n\n".join([*filter(None, paragraphs), f"{workspace.root.name}, {now():%Y-%m-%d %H:%M} UTC"])


def failure_notice(workspace: Workspace, reason: str) -> Notice:
    consequence = "Until a run succeeds, the published risks may be out of date. See `fleetrisk status`."
    return Notice("run", "failure", "a run failed", signed(workspace, reason, consequence))


def queue_failure(workspace: Workspace, connection: DuckDBPyConnection, failure: Failure) -> None:
    """Once a day for the same failure, however often the run is tried."""
    if set_troubles(connection, "run", {f"{now():%Y-%m-%d}": Trouble(failure.reason, failure.identity)}):
        queue(connection, None, [failure_notice(workspace, failure.reason)])
