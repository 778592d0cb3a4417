"""Before a writer works: going on from the newest whole copy. What is replaced is set aside, never deleted."""

import logging
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import mkdtemp

from duckdb import DuckDBPyConnection

from tasks.publish.safekeeping.archive import archive_faults, archive_warnings
from tasks.publish.safekeeping.survey import PUBLISHED, WRITER, NoGoodCopyError, state_of, survey
from tasks.results.notices.composing import signed
from tasks.wording import listed
from tasks.workspace.lock import unfinished_mark
from tasks.workspace.paths import Workspace
from warehouse.files import log_of, remove
from warehouse.journal import damaged_parts, read_index
from warehouse.notices import Notice, queue
from warehouse.sql import next_id, now, transaction
from warehouse.troubles import Trouble, set_troubles, trouble_details
from warehouse.writer import restore

log = logging.getLogger("fleetrisk")


def recover(workspace: Workspace, *, every_block: bool) -> list[str]:
    """Leaves a writer's database that is whole and the newest, or none in a new workspace. Says what it did."""
    # Only a client that opened the read-only copy for writing leaves this, and it is no part of the record.
    remove(log_of(workspace.published))
    found = survey(workspace, every_block=every_block)
    if found.refusal:
        unfinished_mark(workspace).touch()
        raise NoGoodCopyError(f"{found.refusal} Nothing was changed.")
    writer, published, repairs = found.writer, found.published, []
    if writer.exists and found.newest is not writer:
        fault = state_of(writer) if writer.damage else f"is older than {PUBLISHED}"
        kept = set_aside(workspace, writer.path)
        if not found.is_new:
            repairs.append(f"{WRITER} {fault}. It was set aside in {kept}, and made again from {PUBLISHED}.")
    if published.damage:
        kept = set_aside(workspace, published.path)
        repairs.append(
            f"{PUBLISHED} {state_of(published)}. It was set aside in {kept}, to be published anew."
        )
    if found.journal_damage:
        kept = set_aside(workspace, workspace.journal)
        repairs.append(f"{found.journal_damage}. The journal was set aside in {kept}, to be written anew.")
    if not writer.path.exists():
        remove(log_of(writer.path))
        restore(writer.path, published.path)
    if repairs:
        unfinished_mark(workspace).touch()
    return repairs


def set_aside(workspace: Workspace, *paths: Path) -> str:
    """Moves files, with their logs, to a new folder. Returns its path in the workspace."""
    workspace.set_aside.mkdir(exist_ok=True)
    folder = Path(mkdtemp(prefix=f"{now():%Y-%m-%d-%H%M%S}-", dir=workspace.set_aside))
    for path in paths:
        for each in filter(Path.exists, (path, log_of(path))):
            shutil.move(each, folder / each.name)
    return folder.relative_to(workspace.root).as_posix()


def check_files_in_turn(workspace: Workspace, connection: DuckDBPyConnection) -> None:
    """A share of the journal and of the archive. The journal is mended on publishing; the archive needs a person."""
    turn = next_id(connection, "runs", "run_id")
    spoilt = [part.file for part in damaged_parts(workspace.journal, read_index(workspace.journal), turn)]
    for file in spoilt:
        remove(workspace.journal / file)
    faults = archive_faults(workspace, connection, turn, also=trouble_details(connection, "archive"))
    with transaction(connection):
        news = set_troubles(connection, "archive", {name: Trouble(fault) for name, fault in faults.items()})
        told = [
            *listed("Damaged or missing in journal/", "file", spoilt, "Each is written anew."),
            *archive_warnings(news),
        ]
        tell_of_repairs(workspace, connection, told)


def tell_of_repairs(workspace: Workspace, connection: DuckDBPyConnection, repairs: Sequence[str]) -> None:
    for repair in repairs:
        log.warning("%s", repair)
    if repairs:
        body = signed(workspace, *repairs, "Check the disk, and run `fleetrisk verify`.")
        queue(connection, None, [Notice("damage", "warning", "the workspace's files were damaged", body)])
