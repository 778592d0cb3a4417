"""Prefect for a command that runs a flow once."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from flows.environment import prepare_prefect, use_server, users_server
from flows.server import Server, served_port
from tasks.notices.failures import failure_told
from tasks.workspace import Workspace
from tasks.writing import turn_at


@contextmanager
def prefect_ready(workspace: Workspace) -> Iterator[None]:
    """Uses the user's server, else that of a running `serve`, else one that lasts for this run."""
    # The turn comes first, since two servers cannot share Prefect's database.
    with failure_told(workspace), turn_at(workspace), ExitStack() as stack:
        prepare_prefect(workspace)
        server = None
        if not users_server():
            if not (port := served_port(workspace)):
                server = Server(workspace, 0, is_lasting=False)
                stack.callback(server.stop)
                port = server.port
            use_server(port)
        # These imports take seconds, and the server starts meanwhile.
        import flows.assess_workspace  # noqa: F401
        from flows.api import api_errors_explained, flush_history, require_server

        if server:
            server.wait_until_ready()
        stack.callback(flush_history)
        with api_errors_explained():
            require_server()
            yield
