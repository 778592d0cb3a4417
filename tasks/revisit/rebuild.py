"""Making the warehouse again from the journal, and from any archived file that came after it."""

from dataclasses import dataclass
from pathlib import Path

from schemas.errors import InputError
from tasks.publish.finishing import update_report
from tasks.publish.publishing import mark_finished, publish_warehouse
from tasks.publish.safekeeping.archive import strays
from tasks.publish.safekeeping.recovery import set_aside
from tasks.publish.safekeeping.survey import NoGoodCopyError, Survey, survey
from tasks.publish.safekeeping.verifying import of_archive
from tasks.wording import some_of
from tasks.workspace.lock import unfinished_mark, writer_lock
from tasks.workspace.paths import Workspace
from warehouse.copies import attach, inspect
from warehouse.files import log_of, remove, sync
from warehouse.journal import damaged_parts, make_from_journal
from warehouse.published import open_published
from warehouse.sql import scalar
from warehouse.writer import connect, done_this_turn

_WITHOUT_JOURNAL = (
    "There is no journal, so earlier runs, flags, acknowledgements and undos are lost. Every archived file is back "
    "in the inbox: remove any that had been undone, and run `fleetrisk run`. Give any file that was loaded with "
    "--snapshot in that way again, or what it withdrew will count."
)
_IF_JOURNAL_IS_DAMAGED = (
    "Restore journal/ or warehouse.duckdb from a backup. Failing that, move journal/ away and run "
    "`fleetrisk rebuild` again, which starts afresh from the archived files. Nothing was changed."
)


@dataclass(frozen=True)
class Rebuilt:
    runs: int
    loads: int
    set_aside_in: str | None
    """Where the earlier copies are."""
    shortfalls: list[str]
    """What could not be brought back."""


def rebuild_warehouse(workspace: Workspace) -> Rebuilt:
    """It makes no run, and sends no notice or event."""
    with writer_lock(workspace):
        found = _with_journal_up_to_date(workspace)
        fresh = workspace.database.with_name("rebuilding.duckdb")
        _make(workspace, found, fresh)
        unfinished_mark(workspace).touch()
        earlier = [copy.path for copy in (found.writer, found.published) if copy.exists]
        kept = set_aside(workspace, *earlier) if earlier else None
        remove(log_of(workspace.database))
        fresh.replace(workspace.database)
        done_this_turn(workspace.state).clear()
        publication = publish_warehouse(workspace)
        shortfalls = [*_shortfalls(workspace, found), *filter(None, [update_report(workspace)])]
        mark_finished(workspace, publication)
        with open_published(workspace.published) as connection:
            runs, loads = (scalar(connection, f"SELECT count(*) FROM {view}") for view in ("runs", "loads"))
    return Rebuilt(runs, loads, kept, shortfalls)


def _with_journal_up_to_date(workspace: Workspace) -> Survey:
    """A good copy may be newer than the journal, or from a release that kept none."""
    found = survey(workspace, every_block=True)
    if found.is_new:
        raise InputError(f"{workspace.root} has stored nothing yet, so there is nothing to rebuild.")
    if found.needs_rebuild:
        return found
    if found.refusal:
        raise NoGoodCopyError(f"{found.refusal} Nothing was changed.")
    for part in damaged_parts(workspace.journal, found.journal):
        remove(workspace.journal / part.file)
    publish_warehouse(workspace)
    found = survey(workspace, every_block=True)
    if found.journal.tip != found.writer.lineage.tip:
        raise InputError("journal/ cannot be written, so the warehouse is left as it is. Check the disk.")
    return found


def _make(workspace: Workspace, found: Survey, fresh: Path) -> None:
    if found.journal_damage:
        raise InputError(f"{found.journal_damage}. {_IF_JOURNAL_IS_DAMAGED}")
    if parts := damaged_parts(workspace.journal, found.journal):
        files = some_of(part.file for part in parts)
        raise InputError(f"Damaged or missing in journal/: {files}. {_IF_JOURNAL_IS_DAMAGED}")
    for leftover in (fresh, log_of(fresh)):
        remove(leftover)
    if found.journal.parts:
        make_from_journal(workspace.journal, found.journal, fresh)
    else:
        connect(fresh).close()
    sync(fresh)


def _shortfalls(workspace: Workspace, found: Survey) -> list[str]:
    if not found.journal.parts:
        return [_WITHOUT_JOURNAL]
    rebuilt = inspect(workspace.database)
    faults = [
        f"{each.path} {each.finding}. {each.remedy}" for each in of_archive(workspace, rebuilt) if each.remedy
    ]
    if not all(rebuilt.lineage.holds(copy.lineage.tip) for copy in (*found.whole, found.published)):
        faults.append(
            "A copy that was set aside holds work that the journal lacks. Look at it before deleting it."
        )
    with attach(workspace.database) as connection:
        if strays(workspace, connection, or_waiting=True):
            faults.append(
                "The journal is older than the archive. Run `fleetrisk run`, to take in the later files."
            )
    return faults
