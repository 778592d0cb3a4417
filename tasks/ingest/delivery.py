"""Putting a file in the inbox: whole, over no other, and last in line."""

import os
import re
import shutil
import time
from itertools import count
from pathlib import Path

from filelock import FileLock

from schemas.errors import Place, UsageError
from tasks.ingest.inbox import fingerprint, is_record_file, waiting_files
from tasks.workspace.paths import Workspace

_NAME_BYTES = 200
_NOT_A_PLAIN_NAME = re.compile(
    r'[\x00-\x1f\x7f/\\:*?"<>|\ud800-\udfff]|^\s*$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
# The coarsest that a file system keeps times.
_TICK_NANOSECONDS = 2 * 10**9


def deliver(workspace: Workspace, file: Path, name: str | None) -> Path:
    """Copies `file`, under `name` with the file's own suffix."""
    if not file.is_file():
        raise UsageError(f"There is no file {file}. Check the path.", Place(str(file)))
    wanted = Path(_checked_name(file, name))
    for folder in (workspace.inbox, workspace.state):
        folder.mkdir(exist_ok=True)
    with FileLock(workspace.state / "delivery.lock"):
        # Hidden, so that no run takes half of it.
        unfinished = workspace.inbox / ".delivery"
        try:
            shutil.copyfile(file, unfinished)
            with unfinished.open("rb+") as copy:
                os.fsync(copy.fileno())
            unfinished.chmod(file.stat().st_mode & 0o644 | 0o600)
            _put_last(workspace, unfinished)
            names = (wanted if n == 1 else f"{wanted.stem}-{n}{wanted.suffix}" for n in count(1))
            return unfinished.rename(
                next(path for each in names if not os.path.lexists(path := workspace.inbox / each))
            )
        finally:
            unfinished.unlink(missing_ok=True)


def _checked_name(file: Path, name: str | None) -> str:
    whole = file.name
    if name is not None:
        whole = name if name.lower().endswith(file.suffix.lower()) else name + file.suffix
    is_plain = name is None or not (_NOT_A_PLAIN_NAME.search(name) or len(name.encode()) > _NAME_BYTES)
    if not (is_plain and is_record_file(Path(whole))):
        raise UsageError(
            f"{whole[:_NAME_BYTES]!r} cannot name a file of records. Give a name of at most {_NAME_BYTES} bytes, "
            'with no folder, that does not look hidden or unfinished, such as name="june-defects".'
        )
    return whole


def _put_last(workspace: Workspace, path: Path) -> None:
    """A run takes the oldest first, so a correction must be newer than all that wait, whatever their clocks."""
    latest = max((seen[1] for seen in map(fingerprint, waiting_files(workspace)) if seen), default=0)
    if path.stat().st_mtime_ns <= latest:
        os.utime(path, ns=(time.time_ns(), latest + _TICK_NANOSECONDS))
