"""Withdrawing a file that was loaded by mistake. Its rows stay on file, so earlier runs still replay."""

from dataclasses import dataclass

from schemas.errors import InputError
from tasks.ages.upkeep import update_ages
from tasks.publish.outdated import outdated_warnings
from tasks.publish.publishing import writing
from tasks.revisit.lookup import find_load
from tasks.workspace.paths import Workspace
from warehouse.history import current_versions, withdraw_load
from warehouse.sql import Row, transaction

_NOTHING_TO_UNDO = {
    "undone": "is already undone. To bring it back, load the file again: it is kept as {archived_as}.",
    "rejected": "was refused, so none of its records count and there is nothing to undo.",
    "duplicate": "brought no records of its own: {messages[0]} Undo that load instead.",
}


@dataclass(frozen=True)
class Undone:
    load: Row
    withdrawn: int
    """Records that no other file holds."""
    restored: int
    """Records for which another file's version now counts."""
    warnings: list[str]


def undo_load(workspace: Workspace, load_id: int) -> Undone:
    if not (workspace.published.exists() or workspace.database.exists()):
        raise InputError(f"{workspace.root} has no loads yet, so there is nothing to undo.")
    with writing(workspace) as connection:
        load = find_load(connection, load_id)
        if reason := _NOTHING_TO_UNDO.get(load["status"]):
            raise InputError(f"Load {load_id} ({load['file']}) {reason.format(**load)}")
        with transaction(connection):
            before = current_versions(connection)
            withdraw_load(connection, load_id)
            withdrawn = before.total() - current_versions(connection).total()
        update_ages(connection)
        return Undone(load, withdrawn, before[load_id] - withdrawn, outdated_warnings(connection))
