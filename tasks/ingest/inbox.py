"""The files of a workspace: waiting, archived and refused."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from stat import S_IROTH, S_ISREG
from typing import BinaryIO

from tasks.workspace.paths import Workspace

_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart", ".swp", "~")
_SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "lost+found", "$recycle.bin", "system volume information")
_NAME_BYTES = 255
_END_BYTES = 24
_BLOCK_BYTES = 1 << 20


class UnreadableError(Exception):
    pass


@dataclass(frozen=True)
class Copy:
    """A file's bytes at one moment, safe from later changes to it."""

    path: Path
    sha256: str


def is_record_file(relative: Path) -> bool:
    """False for hidden files, Excel's lock files and unfinished downloads."""
    return not (any(map(_is_hidden, relative.parts)) or relative.name.lower().endswith(_UNFINISHED))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES


def waiting_files(workspace: Workspace) -> list[Path]:
    """The oldest first, so that a correction follows what it corrects."""
    return [path for _, path in sorted(_look_into(workspace.inbox)[0])]


def unseen_places(workspace: Workspace) -> dict[str, str]:
    """Why each place in the inbox that may hold records cannot be looked into."""
    unseen = _look_into(workspace.inbox)[1]
    return {_as_text(path.relative_to(workspace.root).as_posix()): unseen[path] for path in sorted(unseen)}


def _look_into(inbox: Path) -> tuple[list[tuple[int, Path]], dict[Path, str]]:
    """`rglob` would take a share that is gone, or a folder that may not be read, for an empty one."""
    files, unseen, places = [], {}, [inbox]
    for path in places:
        try:
            status = path.stat()
            if S_ISREG(status.st_mode) and path != inbox:
                files += [(status.st_mtime_ns, path)] if is_record_file(path.relative_to(inbox)) else []
            elif path != inbox and path.is_symlink():
                # Files leave the inbox, and those would leave someone else's folder.
                unseen[path] = "is a link to a folder, which is not followed. Copy its files into the inbox."
            else:
                places += [inside for inside in path.iterdir() if not _is_hidden(inside.name)]
        except OSError as error:
            if not isinstance(error, FileNotFoundError) or os.path.lexists(path):
                unseen[path] = f"cannot be read ({error.strerror}). Check its permissions, and any share."
    return files, unseen


def shown_name(path: Path) -> str:
    return _as_text(path.name)


def _as_text(name: str) -> str:
    """A name may have been saved in another encoding."""
    return os.fsencode(name).decode("utf-8", "replace")


def take_copy(workspace: Workspace, path: Path) -> Copy:
    """Raises UnreadableError for a fault of the file, and OSError for one of the workspace."""
    folder = workspace.state / "intake"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(exist_ok=True)
    copy, digest = folder / _fitted(shown_name(path), _NAME_BYTES), hashlib.sha256()
    with _reading():
        original = path.open("rb")
    with original, _no_more_readable_than(os.fstat(original.fileno()), copy) as file:
        while True:
            with _reading():
                block = original.read(_BLOCK_BYTES)
            if not block:
                break
            digest.update(block)
            file.write(block)
        file.flush()
        os.fsync(file.fileno())
    return Copy(copy, digest.hexdigest())


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnreadableError(error.strerror) from error


def _no_more_readable_than(original: os.stat_result, path: Path) -> BinaryIO:
    """A new file that only those may read who may read the original."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0), 0o600)
    if sys.platform != "win32":
        mode = original.st_mode & 0o644 | 0o600
        try:
            os.fchown(descriptor, -1, original.st_gid)
        except OSError:
            # Our own group may read it only if everybody may.
            mode = mode if mode & S_IROTH else 0o600
        # Some file systems have no permissions.
        with suppress(OSError):
            os.fchmod(descriptor, mode)
    return os.fdopen(descriptor, "wb")


def _fitted(name: str, most_bytes: int) -> str:
    """Cut in the middle, since the end says what kind of file it is."""
    whole = name.encode()
    if len(whole) <= most_bytes:
        return name
    start, end = whole[: most_bytes - _END_BYTES - 1], whole[-_END_BYTES:]
    return f"{start.decode(errors='ignore')}~{end.decode(errors='ignore')}"


def place_in_archive(workspace: Workspace, copy: Copy) -> Path:
    return workspace.archive / copy.sha256[:12] / copy.path.name


def archive(workspace: Workspace, copy: Copy) -> Path:
    place = place_in_archive(workspace, copy)
    place.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.move(copy.path, place))


def reject(workspace: Workspace, copy: Copy, reason: str) -> Path:
    workspace.rejected.mkdir(exist_ok=True)
    first = Path(_fitted(copy.path.name, _NAME_BYTES - len("-1000000.txt")))
    names = (first.name if n == 1 else f"{first.stem}-{n}{first.suffix}" for n in count(1))
    paths = (workspace.rejected / name for name in names)
    kept = next(path for path in paths if not (os.path.lexists(path) or os.path.lexists(f"{path}.txt")))
    # The reason may quote the file.
    with _no_more_readable_than(copy.path.stat(), Path(f"{kept}.txt")) as file:
        file.write(f"{reason}\n".encode())
    return Path(shutil.move(copy.path, kept))


def fingerprint(path: Path) -> tuple[int, int] | None:
    """Changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
