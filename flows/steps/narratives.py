"""Similar reports and topics. They follow the flags and the notices, so that they can delay neither."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prefect import task
from prefect.states import State

from flows.steps.assess import Jobs
from flows.steps.declaring import Handle, carry_on, failed, step
from flows.steps.publish import publish_warehouse
from tasks.discover import narratives
from tasks.ingest.inbox import waiting_files
from tasks.publish.publishing import Publication, open_writer
from tasks.workspace.failure import reason_of
from tasks.workspace.run import Run

log = logging.getLogger("fleetrisk")


def read_narratives(
    run: Handle[Run], jobs: Jobs, held_files: Sequence[Path], published: Handle[Publication]
) -> Handle[Publication]:
    """Publishes again if they have changed. Returns the latest publication."""
    state = _read_narratives(run, jobs, held_files, return_state=True, wait_for=[published])
    if carry_on(state, warn=True).is_completed() and state.result():
        return publish_warehouse(run.value.workspace, wait_for=[state])
    return published


@task(**step("Find similar reports and topics"))
def _read_narratives(run: Handle[Run], jobs: Jobs, held_files: Sequence[Path]) -> bool | State:
    workspace, is_served = run.value.workspace, run.value.cause != "manual"

    def has_new_file() -> bool:
        """Its run may raise a flag, and will do this work afterwards."""
        return is_served and not set(waiting_files(workspace)) <= set(held_files)

    try:
        # It stamps no edition: with nothing to store, that would leave the published copy looking older.
        with open_writer(workspace) as connection:
            return narratives.read_narratives(
                replace(run.value, connection=connection), jobs.value, has_new_file
            )
    except Exception as error:
        log.debug("The narratives could not be read", exc_info=True)
        return failed(f"Similar reports and topics are out of date; the results stand. {reason_of(error)}")
