"""The lock that lets one process at a time write to a workspace."""

import logging
from contextlib import AbstractContextManager
from pathlib import Path

from tasks.workspace.paths import Workspace
from warehouse.writer import writers_turn

log = logging.getLogger("fleetrisk")


class _LockHeldError(Exception):
    pass


def writer_lock(workspace: Workspace) -> AbstractContextManager[None]:
    return writers_turn(
        workspace.state, lambda: log.warning("Another run is at work here; waiting for it to end.")
    )


def is_being_written(workspace: Workspace) -> bool:
    def give_up() -> None:
        raise _LockHeldError

    try:
        with writers_turn(workspace.state, give_up):
            return False
    except _LockHeldError:
        return True
    except OSError:
        # An analyst may have no right to the lock.
        return False


def was_left_unfinished(workspace: Workspace) -> bool:
    """Whether the last writer was killed or could not publish, so that the published copy may be behind."""
    return unfinished_mark(workspace).exists() and not is_being_written(workspace)


def unfinished_mark(workspace: Workspace) -> Path:
    return workspace.state / "unfinished"
