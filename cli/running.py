"""Running a flow from a command."""

from collections.abc import Iterator
from contextlib import contextmanager

from cli.logs import show_logs
from cli.output import tell
from flows.hosting.one_run import prefect_ready
from tasks.workspace.paths import Workspace


@contextmanager
def prefect_for(workspace: Workspace) -> Iterator[None]:
    """Import and call the flow inside this."""
    tell("Starting the run…", "dim")
    with prefect_ready(workspace):
        show_logs()
        yield
