"""The lock that lets one process at a time write to a workspace."""

import logging
import sys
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
        return _is_held_by_another(workspace.state / "writer.lock")


def _is_held_by_another(lock: Path) -> bool:
    """For an analyst, who may read the lock but not take it."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with lock.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def was_left_unfinished(workspace: Workspace) -> bool:
    """Whether the last writer was killed or could not publish, so that the published copy may be behind."""
    # Looked for again, since a run may have ended meanwhile.
    mark = unfinished_mark(workspace)
    return mark.exists() and not is_being_written(workspace) and mark.exists()


def unfinished_mark(workspace: Workspace) -> Path:
    return workspace.state / "unfinished"
