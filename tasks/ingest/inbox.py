"""The files of a workspace: waiting, archived and refused."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from stat import S_ISREG

from tasks.workspace.paths import Workspace

_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart", ".swp", "~")
_SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "lost+found", "$recycle.bin", "system volume information")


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
    folder = workspace.state / "intake"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(exist_ok=True)
    copy = folder / shown_name(path)
    shutil.copyfile(path, copy)
    with copy.open("rb+") as file:
        os.fsync(file.fileno())
        return Copy(copy, hashlib.file_digest(file, "sha256").hexdigest())


def archive(workspace: Workspace, copy: Copy) -> Path:
    folder = workspace.archive / copy.sha256[:12]
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.move(copy.path, folder / copy.path.name))


def reject(workspace: Workspace, copy: Copy, reason: str) -> Path:
    workspace.rejected.mkdir(exist_ok=True)
    names = (copy.path.name if n == 1 else f"{copy.path.stem}-{n}{copy.path.suffix}" for n in count(1))
    kept = next(path for name in names if not (path := workspace.rejected / name).exists())
    Path(f"{kept}.txt").write_text(reason + "\n", "utf-8")
    return Path(shutil.move(copy.path, kept))


def fingerprint(path: Path) -> tuple[int, int] | None:
    """Changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
