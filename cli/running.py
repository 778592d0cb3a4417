"""Running a flow from a command."""

from collections.abc import Iterator
from contextlib import contextmanager

from cli.logs import show_logs
from cli.output import tell
from flows.environment import prepare_prefect
from tasks.workspace import Workspace
from tasks.writing import turn_at


@contextmanager
def prefect_for(workspace: Workspace) -> Iterator[None]:
    """Import and call the flow inside this."""
    # The turn comes first, since two runs would otherwise both set up Prefect's database.
    with turn_at(workspace):
        tell("Starting the run…", "dim")
        prepare_prefect(workspace)
        import prefect.main  # noqa: F401

        show_logs()
        yield
