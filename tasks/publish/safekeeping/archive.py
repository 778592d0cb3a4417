"""The archive held against the log of loads: files that have changed or gone, and files that the log lacks."""

import filecmp
import os
import re
import shutil
from collections.abc import Collection
from itertools import count
from pathlib import Path

from duckdb import DuckDBPyConnection

from tasks.ingest.inbox import shown_name, waiting_files
from tasks.wording import listed
from tasks.workspace.paths import Workspace
from warehouse.files import in_turn, sha256_of, size_of
from warehouse.loads import archived_files, digests_seen
from warehouse.sql import now
from warehouse.troubles import Trouble, set_troubles, trouble_details

REMEDY = (
    "Put it back from a backup, or drop the original in the inbox. Its records are safe in the warehouse."
)

# A file's folder is named for the start of its digest.
_DIGITS = 12
_FOLDER = re.compile(f"[0-9a-f]{{{_DIGITS}}}")


def archive_faults(
    workspace: Workspace, connection: DuckDBPyConnection, turn: int | None = None, also: Collection[str] = ()
) -> dict[str, str]:
    """By path. Every file is looked for; the digests checked are those whose turn it is, and `also`."""
    digests = archived_files(connection)
    sizes = {name: size_of(workspace.root / name) for name in digests}
    due = {*in_turn(list(digests), sum(filter(None, sizes.values())), turn), *also}
    faults = {
        name: "is missing" if sizes[name] is None else _fault(workspace.root / name, digest)
        for name, digest in digests.items()
        if name in due or sizes[name] is None
    }
    return {name: fault for name, fault in faults.items() if fault}


def forget_mended_files(workspace: Workspace, connection: DuckDBPyConnection) -> None:
    if known := trouble_details(connection, "archive"):
        digests = archived_files(connection)
        left = [name for name in known if _fault(workspace.root / name, digests[name])]
        set_troubles(connection, "archive", {name: Trouble(known[name]) for name in left})


def archive_warnings(names: Collection[str]) -> list[str]:
    return listed("Damaged or missing in archive/", "file", names, REMEDY)


def _fault(path: Path, digest: str) -> str | None:
    try:
        return None if sha256_of(path).startswith(digest) else "differs from the file that was loaded"
    except OSError as error:
        return f"cannot be read ({error.strerror})"


def strays(workspace: Workspace, connection: DuckDBPyConnection, *, or_waiting: bool = False) -> list[Path]:
    """Files that were taken in by work that this warehouse lacks. As a rule, not those that wait in the inbox."""
    seen = {digest[:_DIGITS] for digest in digests_seen(connection)}
    folders = {path.name for path in workspace.archive.glob("*")} - seen
    found = [
        path
        for folder in filter(_FOLDER.fullmatch, sorted(folders))
        for path in (workspace.archive / folder).glob("*")
        if not _fault(path, folder)
    ]
    waiting = waiting_files(workspace) if found and not or_waiting else []
    return [path for path in found if not any(_is_same(path, other) for other in waiting)]


def _is_same(path: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(path, other, shallow=False)
    except OSError:
        return False


def return_strays(workspace: Workspace, connection: DuckDBPyConnection) -> list[str]:
    """Copies them to the inbox with their times, so that they are taken in as before, and ahead of newer files."""
    returned = strays(workspace, connection)
    for path in returned:
        workspace.inbox.mkdir(exist_ok=True)
        # A name may be as long as names can be, so one that is taken gets a folder.
        folders = (workspace.inbox / f"again-{n}" if n else workspace.inbox for n in count())
        target = next(each for folder in folders if not os.path.lexists(each := folder / path.name))
        target.parent.mkdir(exist_ok=True)
        shutil.copy2(path, hidden := workspace.inbox / ".returning")
        hidden.replace(target)
    told = listed(
        "In archive/ but not in the warehouse",
        "file",
        map(shown_name, returned),
        "Each is back in the inbox, for a run to take in. Any acknowledgement or undo made since must be made again.",
    )
    if told:
        # Until a run stores results, `status` must not pass those that lack these files.
        set_troubles(connection, "run", {f"{now():%Y-%m-%d}": Trouble(told[0], "strays")})
    return told
