"""From files to records and ages."""

import logging
from collections.abc import Sequence
from pathlib import Path

from prefect import allow_failure, task
from prefect.states import State

from flows.steps.declaring import Handle, carry_on, failed, step
from tasks.ages import upkeep
from tasks.ingest.inbox import shown_name
from tasks.ingest.intake import take_in, where_to_read
from tasks.ingest.settled_files import settled_files
from tasks.ingest.snapshots import Origin, held_file
from tasks.workspace.run import Run

log = logging.getLogger("fleetrisk")


def load_files(
    run: Handle[Run], given: Sequence[Path] = (), origin: Origin | None = None
) -> tuple[list[allow_failure], list[Path]]:
    """A task for each file of the inbox, then for each given. Returns them, and the files left for later."""
    settled, held = settled_files(run.value.workspace, by_hand=run.value.cause in ("manual", "backfill"))
    for path in held:
        log.warning("%s is still being written, and is left for a later run.", shown_name(path))
    files = [*((path, True) for path in settled), *((path, False) for path in given)]
    loads = [
        carry_on(load_file(run, path, from_inbox, origin, return_state=True)) for path, from_inbox in files
    ]
    return [allow_failure(load) for load in loads], held


def confirm_snapshots(run: Handle[Run], load_ids: Sequence[int]) -> list[allow_failure]:
    """Before any newer file, which might otherwise be withdrawn in its place."""
    held = [
        held_file(run.value.workspace, run.value.connection, load_id) for load_id in dict.fromkeys(load_ids)
    ]
    return [
        allow_failure(carry_on(load_file(run, path, False, origin, return_state=True)))
        for path, origin in held
    ]


@task(**step("Take in a file", lambda parameters: f"Take in {shown_name(parameters['path'])}"))
def load_file(run: Handle[Run], path: Path, from_inbox: bool, origin: Origin | None = None) -> State | None:
    load = take_in(run.value, path, from_inbox=from_inbox, origin=origin)
    return failed(f"{load.file} was refused. {where_to_read(load.load_id)}") if load.is_refused else None


@task(**step("Update ages"))
def update_ages(run: Handle[Run]) -> Handle[None]:
    upkeep.update_ages(run.value.connection)
    return Handle(None)
