"""Starting and stopping all that `serve` runs."""

import logging
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from threading import Event

from flows.hosting.environment import LOOPBACK, SERVER_LOGIN, external_api_url, prepare_prefect, use_server
from flows.hosting.prefect_server import PrefectServer, record_port, serve_lock
from flows.hosting.worker import Worker
from schemas.errors import InputError
from schemas.settings import Settings
from tasks.publish.notices.delivery import receivers_out_of_sight, remember_variable
from tasks.publish.notices.receivers import VARIABLE, receivers_of
from tasks.workspace.lock import writer_lock
from tasks.workspace.password import lasting_login, password_file
from tasks.workspace.paths import Workspace
from tasks.workspace.schedule import next_run_due

log = logging.getLogger("fleetrisk")

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def serve_workspace(workspace: Workspace, port: int, after_import: Callable[[], None]) -> None:
    """Returns when stopped. Importing Prefect replaces the log's handlers: restore them in `after_import`."""
    _on_stop_signal(signal.default_int_handler)
    with suppress(KeyboardInterrupt), _started(workspace, port, after_import) as run_until:
        stop = Event()
        _on_stop_signal(lambda *_: stop.set())
        run_until(stop)


def _on_stop_signal(handler: Callable[..., object]) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, handler)


@contextmanager
def _started(
    workspace: Workspace, port: int, after_import: Callable[[], None]
) -> Iterator[Callable[[Event], None]]:
    settings = workspace.settings()
    due = next_run_due(settings, datetime.now(UTC))
    prepare_prefect(workspace)
    _check_receivers(workspace)
    # A link to a share that is gone is for the runs to tell of.
    with suppress(FileExistsError):
        workspace.inbox.mkdir()
    with serve_lock(workspace), ExitStack() as stack:
        # A run by hand may have a server of its own on Prefect's database.
        with writer_lock(workspace):
            server = None
            if not external_api_url():
                login = _login(workspace, settings)
                server = PrefectServer(
                    workspace, port, login=login, is_lasting=True, hosts=settings.allowed_hosts
                )
                stack.callback(server.stop)
                use_server(server.port, login)
                log.info("Starting Prefect's server…")
            worker = Worker(workspace)
            stack.callback(worker.stop)

            # Importing Prefect takes seconds, and the server starts meanwhile.
            from prefect import get_client

            from flows.hosting.deployments import Deployments
            from flows.hosting.prefect_api import api_errors_explained
            from flows.hosting.serve_loop import ServeLoop

            after_import()
            if server:
                server.wait_until_ready()
                record_port(workspace, server)
            with api_errors_explained():
                client = stack.enter_context(get_client(sync_client=True))
                client.hello()
                deployments = Deployments(client, workspace, is_shared=not server)
                deployments.apply(settings)
                deployments.close_unfinished_runs()
        loop = ServeLoop(workspace, settings, deployments, server, worker)
        where = (
            f"Prefect's UI is at http://{LOOPBACK}:{server.port}"
            if server
            else f"Its deployments on your Prefect server are nightly{deployments.suffix} and inbox{deployments.suffix}"
        )
        log.info("Serving %s. %s", workspace.root, where)
        _tell_of_access(workspace, settings, has_own_server=bool(server))
        log.info("The next scheduled run is at %s. Ctrl-C stops.", f"{due:%Y-%m-%d %H:%M %Z}")
        yield loop.run_until


def _login(workspace: Workspace, settings: Settings) -> str | None:
    if login := os.environ.get(SERVER_LOGIN):
        return login
    if settings.require_password:
        return lasting_login(workspace)
    return None


def _tell_of_access(workspace: Workspace, settings: Settings, *, has_own_server: bool) -> None:
    if has_own_server and os.environ.get(SERVER_LOGIN):
        log.info("Log in with the value of %s.", SERVER_LOGIN)
    elif has_own_server and settings.require_password:
        log.info("Log in with the line in %s.", password_file(workspace))
    elif has_own_server:
        log.warning(
            "The server has no password, so any user of this machine can read its logs and start runs. "
            "Set require_password = true in fleetrisk.toml."
        )
    if settings.files_from is None:
        log.warning(
            "Whoever can start a run can have it read any file that you can. "
            "Set files_from = [] in fleetrisk.toml, or list the folders that they may name."
        )


def _check_receivers(workspace: Workspace) -> None:
    receivers = receivers_of(workspace)
    if faults := [receiver.fault for receiver in receivers if receiver.fault]:
        raise InputError("\n".join(faults))
    remember_variable(workspace)
    if doubt := receivers_out_of_sight(workspace):
        log.warning("%s", doubt)
    elif not receivers:
        log.warning(
            "Nobody will be told of flags or failures. Set %s, or notify in fleetrisk.toml.", VARIABLE
        )
