"""A workspace's own Prefect server: lasting, for `serve`, or for one run. Start it in the writer's turn."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from time import monotonic, sleep

from filelock import FileLock, Timeout

from flows.hosting.child_process import Child
from flows.hosting.environment import CLIENT_LOGIN, LOOPBACK, SERVER_LOGIN, prefect_home, server_environment
from schemas.errors import InputError
from tasks.workspace.password import stored_login
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")

_START_SECONDS = 600
_STOP_SECONDS = 10
_DAMAGE = (
    "file is not a database",
    "malformed",
    "already exists",
    "duplicate column",
    "Can't locate revision",
)


class PrefectServer:
    def __init__(
        self,
        workspace: Workspace,
        port: int,
        *,
        login: str | None,
        is_lasting: bool,
        hosts: Sequence[str] = (),
    ) -> None:
        """`hosts` are the names, besides localhost, that a server with no login answers to."""
        self._login, self._hosts = login, hosts
        self._home, self.port, self._is_lasting = prefect_home(workspace), port, is_lasting
        self._log = self._home / "server.log"
        self._launch()

    def _launch(self) -> None:
        with self._log.open("wb") as log_file:
            self._child = Child(
                "flows.hosting.prefect_server_process",
                *(LOOPBACK, self.port, "lasting" if self._is_lasting else "brief", *self._hosts),
                folder=self._home,
                env=server_environment(self._home, self._login),
                log=log_file,
            )
        answer = next(self._child.messages(), {"error": f"see {self._log}"})
        if "error" in answer:
            self.stop()
            raise InputError(
                f"Port {self.port} cannot be used: {answer['error']}. Choose another with --port, "
                "or set PREFECT_API_URL to use a Prefect server that is already running."
            )
        self.port = int(answer["port"])

    def wait_until_ready(self) -> None:
        if self._comes_up():
            return
        if any(sign in self._log.read_text("utf-8", "replace") for sign in _DAMAGE):
            log.warning(
                "Prefect's history of runs is damaged, and starts anew. The warehouse is not affected."
            )
            for path in self._home.glob("prefect.db*"):
                path.replace(path.with_name(f"damaged-{path.name}"))
            (self._home / "memo_store.toml").unlink(missing_ok=True)
            self._launch()
            if self._comes_up():
                return
        raise InputError(f"Prefect's server did not start. Check the room on the disk, and see {self._log}.")

    def _comes_up(self) -> bool:
        give_up = monotonic() + _START_SECONDS
        while self._child.is_alive and monotonic() < give_up:
            if is_healthy(self.port):
                return True
            sleep(0.1)
        self.stop()
        return False

    def restart_if_dead(self) -> None:
        if not self._child.is_alive:
            log.warning("Prefect's server has stopped; starting it again.")
            self.stop()
            self._launch()
            self.wait_until_ready()

    def stop(self) -> None:
        self._child.stop(_STOP_SECONDS)


def is_healthy(port: int) -> bool:
    connection = HTTPConnection(LOOPBACK, port, timeout=5)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


@contextmanager
def serve_lock(workspace: Workspace) -> Iterator[None]:
    lock = FileLock(workspace.state / "serve.lock")
    try:
        # A run that looks for `serve` holds the lock for an instant.
        lock.acquire(timeout=1)
    except Timeout:
        port = served_port(workspace)
        where = f", with its UI at http://{LOOPBACK}:{port}" if port else ""
        raise InputError(
            f"`fleetrisk serve` is already running on {workspace.root}{where}. Use that one, or stop it first."
        ) from None
    try:
        _port_file(workspace).unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def record_port(workspace: Workspace, server: PrefectServer) -> None:
    _port_file(workspace).write_text(str(server.port))


def served_port(workspace: Workspace) -> int | None:
    """The port of the server that a running `serve` has started."""
    try:
        with FileLock(workspace.state / "serve.lock", timeout=0):
            return None
    except Timeout:
        with suppress(OSError, ValueError):
            return int(_port_file(workspace).read_text())
    return None


def served_login(workspace: Workspace) -> str | None:
    """That of the server of a running `serve`, as far as this user can know it."""
    if login := os.environ.get(SERVER_LOGIN):
        return login
    is_ours = workspace.settings().require_password or CLIENT_LOGIN not in os.environ
    return stored_login(workspace) if is_ours else None


def was_ever_served(workspace: Workspace) -> bool:
    return _port_file(workspace).exists()


def _port_file(workspace: Workspace) -> Path:
    return prefect_home(workspace) / "port"
