"""The process that is a workspace's Prefect server. `flows.hosting.prefect_server` starts it."""

import os
import socket
import sys
import sysconfig
from pathlib import Path
from time import sleep
from typing import Any

from filelock import FileLock

from flows.hosting.access import LocalCallersOnly
from flows.hosting.child_process import Parent

_SHUTDOWN_SECONDS = 5
# A server for one run only records it, and prunes the history.
_IDLE_SERVICES = (
    "SCHEDULER",
    "LATE_RUNS",
    "FOREMAN",
    "PAUSE_EXPIRATIONS",
    "REPOSSESSOR",
    "CLEANUP_RECONCILER",
    "CANCELLATION_CLEANUP",
    "TRIGGERS",
)


def main(host: str, port: int, is_lasting: bool, hosts: list[str]) -> None:
    running: list[Any] = []

    def stop() -> None:
        for server in running:
            server.should_exit = True
            sleep(_SHUTDOWN_SECONDS)
        os._exit(0)

    parent = Parent(lambda _: None, stop)
    # The server of a command that was just killed may still have Prefect's database and the port.
    with FileLock("server.lock"):
        try:
            listener = socket.create_server((host, port))
        except OSError as error:
            parent.send({"error": os.strerror(error.errno or 0)})
            return
        port = listener.getsockname()[1]
        parent.send({"port": port})
        _configure(f"http://{host}:{port}", is_lasting)
        running.append(_server(hosts))
        running[0].run([listener])


def _configure(address: str, is_lasting: bool) -> None:
    os.environ["PREFECT_API_URL"] = f"{address}/api"
    defaults = {
        "LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "SERVER_UI_ENABLED": str(is_lasting),
        # Relative, so that the UI also works through a tunnel or a proxy.
        "SERVER_UI_API_URL": "/api",
        # By default any web page that is open on this machine could read the runs.
        "SERVER_API_CORS_ALLOWED_ORIGINS": address,
        "SERVER_REGISTER_BLOCKS_ON_START": str(is_lasting),
        "SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": "P30D",
    }
    if not is_lasting:
        defaults |= {f"SERVER_SERVICES_{name}_ENABLED": "false" for name in _IDLE_SERVICES}
    if not os.access(sysconfig.get_path("purelib"), os.W_OK):
        # Prefect unpacks its UI beside itself.
        defaults["SERVER_UI_STATIC_DIRECTORY"] = str(Path("ui").resolve())
    for name, value in defaults.items():
        os.environ.setdefault(f"PREFECT_{name}", value)


def _server(hosts: list[str]) -> Any:
    # Slow to import, and Prefect reads its settings as it loads.
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    app: Any = create_app(final=True)
    if not (api := get_current_settings().server.api).auth_string:
        app = LocalCallersOnly(app, hosts, api.cors_allowed_origins.split(","))
    return uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "lasting", sys.argv[4:])
