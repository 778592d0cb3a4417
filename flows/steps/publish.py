"""From stored results to analysts, people, automations and Prefect's UI."""

import logging
from typing import Any, TypeVar, cast

import duckdb
import httpx
from prefect import get_client, task
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run
from prefect.states import Completed, State

from flows.events import post_events, unsent_events_warning
from flows.steps.declaring import Handle, carry_on, failed, step
from schemas.errors import InputError
from tasks.publish import publishing
from tasks.publish.finishing import update_report
from tasks.publish.notices.delivery import Courier
from tasks.publish.publishing import Publication
from tasks.publish.summary import flag_changes, outcome, summary_markdown
from tasks.workspace.paths import Workspace
from tasks.workspace.run import RunSummary

T = TypeVar("T")

log = logging.getLogger("fleetrisk")


@task(**step("Publish the warehouse"))
def publish_warehouse(workspace: Workspace) -> Handle[Publication]:
    return Handle(publishing.publish_warehouse(workspace))


def send_notices(workspace: Workspace, published: Handle[Publication]) -> None:
    if published.value.has_notices:
        _after(published, _send_notices, workspace, Courier(workspace))


def send_events(workspace: Workspace, published: Handle[Publication]) -> None:
    if published.value.has_events:
        _after(published, _send_events, workspace)


def write_report(workspace: Workspace, published: Handle[Publication]) -> None:
    _after(published, _write_report, workspace)


def summarise(workspace: Workspace, summary: RunSummary, cause: str, published: Handle[Publication]) -> None:
    log.info("Run %d, as of %s: %s.", summary.run_id, summary.as_of, outcome(summary))
    _after(published, _summarise, workspace, Handle(summary), cause)


def ending(result: T, is_whole: bool, message: str) -> T:
    """What a flow returns. Prefect takes a returned state as the run's, and gives the caller its data."""
    return result if is_whole else cast(T, Completed(name="Partial", message=message, data=result))


def _after(published: Handle[Publication], follower: Any, *arguments: object) -> None:
    """The results stand without any of these tasks, so one that fails is a warning."""
    carry_on(follower(*arguments, return_state=True, wait_for=[published]), warn=True)


@task(**step("Send notices", retries=True))
def _send_notices(workspace: Workspace, courier: Courier) -> State | None:
    delivery = publishing.send_notices(workspace, courier)
    return failed(delivery.warning, is_transient=delivery.is_worth_retrying) if delivery.warning else None


@task(**step("Send events", retries=True))
def _send_events(workspace: Workspace) -> State | None:
    try:
        post_events(workspace)
    except httpx.HTTPError as error:
        return failed(unsent_events_warning(error), is_transient=True)
    return None


@task(**step("Write the report"))
def _write_report(workspace: Workspace) -> State | None:
    warning = update_report(workspace)
    return failed(warning) if warning else None


@task(**step("Summarise", retries=True))
def _summarise(workspace: Workspace, run: Handle[RunSummary], cause: str) -> State | None:
    summary = run.value
    try:
        with get_client(sync_client=True) as client:
            client.set_flow_run_name(flow_run.id, f"Run {summary.run_id} ({cause}): {outcome(summary)}")
        create_markdown_artifact(summary_markdown(workspace, summary), "fleetrisk-summary", outcome(summary))
        # A run by hand prints the flags itself.
        for line in flag_changes(workspace, summary.run_id) if cause != "manual" else ():
            log.info("%s", line)
    except (httpx.HTTPError, duckdb.Error, InputError) as error:
        reason = f"The run's summary could not be given to Prefect ({type(error).__name__})."
        return failed(reason, is_transient=isinstance(error, httpx.HTTPError))
    return None
