"""Prefect for a command that runs a flow once."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from flows.hosting.environment import external_api_url, keep_events_for_serve, prepare_prefect, use_server
from flows.hosting.prefect_server import PrefectServer, served_login, served_port, was_ever_served
from tasks.publish.notices.failures import notify_on_failure
from tasks.workspace.lock import writer_lock
from tasks.workspace.password import new_login
from tasks.workspace.paths import Workspace


@contextmanager
def prefect_ready(workspace: Workspace) -> Iterator[None]:
    """Uses the user's server, else that of a running `serve`, else one that lasts for this run."""
    # The turn comes first, since two servers cannot share Prefect's database.
    with notify_on_failure(workspace), writer_lock(workspace), ExitStack() as stack:
        prepare_prefect(workspace)
        server = None
        if not external_api_url():
            if port := served_port(workspace):
                login = served_login(workspace)
            else:
                login = new_login()
                server = PrefectServer(workspace, 0, login=login, is_lasting=False)
                stack.callback(server.stop)
                port = server.port
                # This server runs no automations, so those that were set up under `serve` would miss the events.
                if was_ever_served(workspace):
                    keep_events_for_serve()
            use_server(port, login)
        # Importing Prefect takes seconds, and the server starts meanwhile.
        import flows.assess_workspace  # noqa: F401
        from flows.hosting.prefect_api import api_errors_explained, flush_history, require_server

        if server:
            server.wait_until_ready()
        stack.callback(flush_history)
        with api_errors_explained():
            require_server()
            yield
