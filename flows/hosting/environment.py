"""Prefect's settings for a command that runs a flow. They must be in place before Prefect is imported."""

import os
from pathlib import Path

from tasks.workspace.paths import Workspace
from tasks.workspace.usable_path import require_usable_path

LOOPBACK = "127.0.0.1"

CLIENT_LOGIN, SERVER_LOGIN = "PREFECT_API_AUTH_STRING", "PREFECT_SERVER_API_AUTH_STRING"

# Any other of Prefect's settings may name a database, a broker or a folder that is someone else's.
_INHERITED = (
    *(
        "PREFECT_SERVER_SERVICES_DB_VACUUM_",
        "PREFECT_SERVER_EVENTS_RETENTION_PERIOD",
        "PREFECT_EVENTS_RETENTION_PERIOD",
    ),
    *("PREFECT_SERVER_API_CORS_", "PREFECT_SERVER_CORS_", "PREFECT_SERVER_API_CSRF_", "PREFECT_SERVER_CSRF_"),
    *(
        "PREFECT_SERVER_UI_API_URL",
        "PREFECT_UI_API_URL",
        "PREFECT_SERVER_UI_SERVE_BASE",
        "PREFECT_UI_SERVE_BASE",
    ),
    *("PREFECT_SERVER_UI_ENABLED", "PREFECT_UI_ENABLED", "PREFECT_SERVER_LOGGING_LEVEL"),
)
_EVENTS_WAIT = "FLEETRISK_EVENTS_WAIT_FOR_SERVE"


def prefect_home(workspace: Workspace) -> Path:
    return workspace.state / "prefect"


def external_api_url() -> str | None:
    """The API of a server of the user's own. Ask before `use_server`."""
    return os.environ.get("PREFECT_API_URL") or None


def prepare_prefect(workspace: Workspace) -> None:
    require_usable_path(workspace.root)
    prefect_home(workspace).mkdir(parents=True, exist_ok=True)
    os.environ["PREFECT_HOME"] = str(prefect_home(workspace))
    # A process started with `python -m` would otherwise import a user's own modules from their folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    # The command prints its own progress and errors.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW", "ignore")


def server_environment(home: Path, login: str | None) -> dict[str, str]:
    """For a server of our own, which runs in `home`."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if name.upper().startswith(_INHERITED) or not name.upper().startswith(("PREFECT_", "FLEETRISK_"))
    }
    own = {
        "PREFECT_HOME": str(home),
        # Relative, since a "%" in the workspace's path would be read as part of the URL.
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
    }
    return inherited | own | ({SERVER_LOGIN: login, CLIENT_LOGIN: login} if login else {})


def keep_events_for_serve() -> None:
    os.environ[_EVENTS_WAIT] = "1"


def events_wait_for_serve() -> bool:
    return _EVENTS_WAIT in os.environ


def use_server(port: int, login: str | None) -> None:
    if login:
        os.environ[CLIENT_LOGIN] = login
    os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
    # A company's proxy cannot reach this machine's loopback, and should not see what is sent there.
    if any(name.lower() in ("http_proxy", "all_proxy") for name in os.environ):
        unproxied = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        hosts = unproxied if unproxied == "*" else ",".join(filter(None, [unproxied, LOOPBACK]))
        os.environ.update(NO_PROXY=hosts, no_proxy=hosts)
