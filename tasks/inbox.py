"""The files of a workspace: waiting, archived and refused."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from tasks.workspace import Workspace

_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart", ".swp", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Copy:
    """A file's bytes at one moment, safe from later changes to it."""

    path: Path
    sha256: str


def is_record_file(relative: Path) -> bool:
    """False for hidden files, Excel's lock files and unfinished downloads."""
    name = relative.name.lower()
    is_hidden = any(part.startswith((".", "~$")) for part in relative.parts)
    return not (is_hidden or name.endswith(_UNFINISHED) or name in _SYSTEM_FILES)


def waiting_files(workspace: Workspace) -> list[Path]:
    """The oldest first, so that a correction follows what it corrects."""
    found = []
    for path in workspace.inbox.rglob("*"):
        try:
            if path.is_file() and is_record_file(path.relative_to(workspace.inbox)):
                found.append((path.stat().st_mtime_ns, path))
        except FileNotFoundError:
            continue
    return [path for _, path in sorted(found)]


def shown_name(path: Path) -> str:
    """The name as text, even if it was saved in another encoding."""
    return os.fsencode(path.name).decode("utf-8", "replace")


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
    except FileNotFoundError:
        return None
    return status.st_size, status.st_mtime_ns
