"""Prefect's settings for a command that runs a flow. They must be in place before Prefect is imported."""

import os
from pathlib import Path

from tasks.workspace.paths import Workspace

LOOPBACK = "127.0.0.1"

_EVENTS_WAIT = "FLEETRISK_EVENTS_WAIT_FOR_SERVE"


def prefect_home(workspace: Workspace) -> Path:
    return workspace.state / "prefect"


def external_api_url() -> str | None:
    """The API of a server of the user's own. Ask before `use_server`."""
    return os.environ.get("PREFECT_API_URL") or None


def prepare_prefect(workspace: Workspace) -> None:
    prefect_home(workspace).mkdir(parents=True, exist_ok=True)
    os.environ["PREFECT_HOME"] = str(prefect_home(workspace))
    # A process started with `python -m` would otherwise import a user's own modules from their folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    # The command prints its own progress and errors.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW", "ignore")


def keep_events_for_serve() -> None:
    os.environ[_EVENTS_WAIT] = "1"


def events_wait_for_serve() -> bool:
    return _EVENTS_WAIT in os.environ


def use_server(port: int) -> None:
    os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
    # A company's proxy cannot reach this machine's loopback, and should not see what is sent there.
    if any(name.lower() in ("http_proxy", "all_proxy") for name in os.environ):
        unproxied = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        hosts = unproxied if unproxied == "*" else ",".join(filter(None, [unproxied, LOOPBACK]))
        os.environ.update(NO_PROXY=hosts, no_proxy=hosts)
