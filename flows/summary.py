"""A finished run as Prefect's UI shows it."""

import logging

import duckdb
import httpx
from prefect import get_client
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from schemas.errors import InputError
from tasks.publish.summary import flag_changes, outcome, summary_markdown
from tasks.workspace.paths import Workspace
from tasks.workspace.run import RunSummary

log = logging.getLogger("fleetrisk")


def show_summary(workspace: Workspace, summary: RunSummary, cause: str) -> None:
    """The results stand without it."""
    log.info("Run %d, as of %s: %s.", summary.run_id, summary.as_of, outcome(summary))
    try:
        # A run by hand prints the flags itself.
        for line in flag_changes(workspace, summary.run_id) if cause != "manual" else ():
            log.info("%s", line)
        create_markdown_artifact(summary_markdown(workspace, summary), "fleetrisk-summary", outcome(summary))
        with get_client(sync_client=True) as client:
            client.set_flow_run_name(flow_run.id, f"Run {summary.run_id} ({cause}): {outcome(summary)}")
    except (httpx.HTTPError, duckdb.Error, InputError) as error:
        log.warning("The run's summary could not be given to Prefect (%s).", type(error).__name__)
