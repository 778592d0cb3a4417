"""Whether a file in the inbox is fully written. Taking half of one would lose the other half."""

import os
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from time import sleep, time

from tasks.ingest.inbox import fingerprint, waiting_files
from tasks.workspace.paths import Workspace

QUIET_SECONDS = 1.0
# For a file whose writer cannot be seen, or that ends in the middle of a line.
_DOUBTFUL_QUIET_SECONDS = 4.0
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_PROCESSES = Path("/proc")


def settled_files(workspace: Workspace, *, by_hand: bool) -> tuple[list[Path], list[Path]]:
    """The inbox's files that can be taken in, and those still being written."""
    before = {path: fingerprint(path) for path in waiting_files(workspace)}
    waits = [
        quiet_seconds(path) - max(0.0, time() - changed_at(path))
        for path in before
        if not (by_hand and _writer_would_be_seen(path))
    ]
    sleep(max([0.0, *waits]))
    is_open = open_for_writing(before)
    after = {path: seen for path in before if (seen := fingerprint(path))}
    held = [path for path in after if path in is_open or after[path] != before[path]]
    return [path for path in after if path not in held], held


def changed_at(path: Path) -> float:
    """A copy may keep its original's time of modification, but not its time of change."""
    with suppress(OSError):
        status = path.stat()
        return max(status.st_mtime, status.st_ctime) if sys.platform == "win32" else status.st_ctime
    return 0.0


def quiet_seconds(path: Path) -> float:
    """How long a file must have stayed the same."""
    is_sure = _writer_would_be_seen(path) and not _ends_mid_line(path)
    return QUIET_SECONDS if is_sure else _DOUBTFUL_QUIET_SECONDS


def open_for_writing(paths: Collection[Path]) -> set[Path]:
    if sys.platform == "win32":
        return {path for path in paths if _is_locked(path)}
    wanted = {str(path.resolve()): path for path in paths}
    found = set()
    for process in _PROCESSES.glob("[0-9]*") if wanted else ():
        with suppress(OSError):
            for descriptor in (process / "fd").iterdir():
                with suppress(OSError):
                    if (path := wanted.get(str(descriptor.readlink()))) and _writes(process, descriptor.name):
                        found.add(path)
    return found


def _writes(process: Path, descriptor: str) -> bool:
    flags = (process / "fdinfo" / descriptor).read_text().partition("flags:")[2].split()[0]
    return bool(int(flags, 8) & (os.O_WRONLY | os.O_RDWR))


def _is_locked(path: Path) -> bool:
    """Windows will not rename an open file, even to its own name."""
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) == 32
    return False


def _writer_would_be_seen(path: Path) -> bool:
    if sys.platform == "win32":
        return True
    with suppress(OSError):
        return sys.platform == "linux" and os.geteuid() in (0, path.stat().st_uid)
    return False


def _ends_mid_line(path: Path) -> bool:
    if path.suffix.lower() not in _TEXT_SUFFIXES:
        return False
    try:
        with path.open("rb") as file:
            file.seek(-2, os.SEEK_END)
            return not file.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    except OSError:
        return True
