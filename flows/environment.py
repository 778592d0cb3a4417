"""Prefect's settings for a command that runs a flow. They must be in place before Prefect is imported."""

import os

from tasks.workspace import Workspace


def prepare_prefect(workspace: Workspace) -> None:
    os.environ["PREFECT_HOME"] = str(workspace.state / "prefect")
    # Prefect's server is started with `python -m`, which would import a user's own modules from their folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    os.environ["PREFECT_SERVER_ALLOW_EPHEMERAL_MODE"] = "true"
    # The command prints its own progress and errors.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW", "ignore")
