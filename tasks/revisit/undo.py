"""Withdrawing a file that was loaded by mistake. Its rows stay on file, so earlier runs still replay."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.ages.upkeep import update_ages
from tasks.publish.finishing import publish_everything
from tasks.publish.outdated import outdated_warnings
from tasks.publish.publishing import publish_on_failure, writing
from tasks.revisit.lookup import find_load
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from warehouse.history import current_versions, withdraw_load
from warehouse.loads import Load, read_load
from warehouse.sql import transaction

_NOTHING_TO_UNDO = {
    "undone": "is already undone. To bring it back, load the file again: it is kept as {archived_as}.",
    "rejected": "was refused, so none of its records count and there is nothing to undo.",
    "duplicate": "brought no records of its own: {messages[0]} Undo that load instead.",
}


@dataclass(frozen=True)
class Undone:
    load: Load
    withdrawn: int
    """Records that no other file holds."""
    restored: int
    """Records for which another file's version now counts."""
    warnings: list[str]


def undo_load(workspace: Workspace, load_id: int) -> Undone:
    if not (workspace.published.exists() or workspace.database.exists()):
        raise InputError(f"{workspace.root} has no loads yet, so there is nothing to undo.")
    with writer_lock(workspace):
        with publish_on_failure(workspace), writing(workspace) as connection:
            undone = _withdraw(connection, load_id)
        publish_everything(workspace)
    return undone


def _withdraw(connection: DuckDBPyConnection, load_id: int) -> Undone:
    load = read_load(connection, find_load(connection, load_id)["load_id"])
    if reason := _NOTHING_TO_UNDO.get(load.status):
        raise InputError(f"Load {load_id} ({load.file}) {reason.format(**vars(load))}")
    with transaction(connection):
        before = current_versions(connection)
        withdraw_load(connection, load_id)
        gone = before.total() - current_versions(connection).total()
    update_ages(connection)
    # What the load had withdrawn is back, so there may be more records than before.
    return Undone(load, max(gone, 0), before[load_id] - gone, outdated_warnings(connection))
