"""Taking in one file: read, validate, store, archive. It leaves the inbox only after its rows are committed."""

import errno
import logging
import shutil
from dataclasses import replace
from pathlib import Path

import duckdb

from schemas.errors import InputError
from tasks.ingest import inbox
from tasks.ingest.load_warnings import about_clashes, about_future_dates, about_withdrawals
from tasks.ingest.snapshots import Origin, Settled, origin_in_inbox, settle_snapshot
from tasks.wording import counted
from tasks.workspace.failure import unforeseen
from tasks.workspace.progress import Progress
from tasks.workspace.run import Run
from warehouse.loads import UNREAD_SOURCE, Load, earlier_load, had_doubts, record_load, was_changed_since
from warehouse.records import store_staged, store_staged_problems
from warehouse.source_loads import same_as_latest
from warehouse.sql import next_id, transaction

log = logging.getLogger("fleetrisk")

# For a line that may quote a file. Whoever can read Prefect's logs need have no right to read the file.
_KEPT_HERE = {"send_to_api": False}
_FAULTS_OF_DATA = (
    *(duckdb.DataError, duckdb.IntegrityError, duckdb.NotSupportedError),
    *(duckdb.InvalidInputException, duckdb.BinderException, duckdb.ParserException),
)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ROOM_TO_SPILL_BYTES = 10**9


def where_to_read(load_id: int) -> str:
    """Stands in for a load's messages on Prefect's server."""
    return f'See why with: fleetrisk sql "SELECT messages FROM loads WHERE load_id = {load_id}"'


def take_in(run: Run, path: Path, *, from_inbox: bool, origin: Origin | None = None) -> Load:
    connection, origin = run.connection, origin_in_inbox(run, path) if from_inbox else origin
    load = Load(next_id(connection, "loads", "load_id"), run.run_id, inbox.shown_name(path), None)
    before = inbox.fingerprint(path)
    try:
        copy = inbox.take_copy(run.workspace, path)
    except inbox.UnreadableError as error:
        reason = f"{load.file} cannot be read: {error}. Close any program that holds it, and run again."
        return _refuse(run, load, reason)
    load = replace(load, sha256=copy.sha256)
    try:
        with transaction(connection):
            earlier = _same_load(run, copy.sha256, origin)
            load = (
                _as_duplicate(run, load, earlier, origin) if earlier else _store(run, load, copy.path, origin)
            )
            load = replace(load, archived_as=_from_root(run, inbox.place_in_archive(run.workspace, copy)))
            record_load(connection, load)
            inbox.archive(run.workspace, copy)
    except BaseException as error:
        if not (copy.path.exists() and _is_fault_of_file(run, error)):
            raise
        fault = error if isinstance(error, InputError) else unforeseen(error, load.file)
        reason = str(fault).encode(errors="replace").decode()
        kept = _from_root(run, inbox.reject(run.workspace, copy, reason))
        load = _refuse(run, replace(load, archived_as=kept), reason)
    # A file that was written to meanwhile stays for the next run.
    if from_inbox and inbox.fingerprint(path) == before:
        _leave_inbox(path)
    return load


def note_unread_source(run: Run, name: str, reason: str) -> Load:
    """As a refused load, so that the run is partial and people are told, as for a file that cannot be read."""
    load = Load(
        next_id(run.connection, "loads", "load_id"), run.run_id, name, None, "rejected", UNREAD_SOURCE
    )
    log.error("%s", reason, extra=_KEPT_HERE)
    load = replace(load, messages=[reason])
    record_load(run.connection, load)
    return load


def _same_load(run: Run, sha256: str, origin: Origin | None) -> int | None:
    if origin is None:
        return earlier_load(run.connection, sha256)
    return (
        None
        if origin.is_confirmed
        else same_as_latest(run.connection, origin.source, origin.is_snapshot, sha256)
    )


def _is_fault_of_file(run: Run, error: BaseException) -> bool:
    """A full disk, a damaged warehouse or a broken installation would refuse every file, good ones too."""
    if isinstance(error, InputError):
        return getattr(error.__cause__, "errno", None) not in _NO_ROOM
    if isinstance(error, OSError):
        # Readers of archives raise it with no number for a file that is corrupt.
        return error.errno in (None, errno.EINVAL, errno.ENAMETOOLONG)
    if isinstance(error, duckdb.OutOfMemoryException):
        # DuckDB also says so when it has no room to spill.
        return shutil.disk_usage(run.workspace.state).free > _ROOM_TO_SPILL_BYTES
    if isinstance(error, duckdb.Error):
        return isinstance(error, _FAULTS_OF_DATA)
    # The readers that are written in Rust panic with no `Exception`, of a class that cannot be imported.
    is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
    return is_fault and not isinstance(error, ImportError)


def _store(run: Run, load: Load, path: Path, origin: Origin | None) -> Load:
    # Importing pandera takes a second, which a night with no new file need not wait for.
    from tasks.ingest.readers import stage_file

    progress = Progress()
    staged = stage_file(
        run.connection,
        path,
        run.settings,
        name=load.file,
        progress=lambda rows: progress.tell(f"{load.file}: {rows:,} rows so far"),
    )
    doubts = list(about_future_dates(run.connection, staged.kinds, run.settings.today()))
    settled = settle_snapshot(run.connection, origin, load.load_id) if origin else Settled()
    kinds = dict.fromkeys((*staged.kinds, *settled.withdrawn))
    doubts += about_withdrawals(run.connection, kinds)
    clashes = [store_staged(run.connection, kind, load.load_id) for kind in kinds]
    doubts += [doubt for each in clashes for doubt in about_clashes(each, load.load_id)]
    warnings = [*staged.warnings, *(f"{load.file}: {doubt}" for doubt in doubts), *settled.messages]
    withdrawn = sum(settled.withdrawn.values())
    replacing = max(sum(each.replaced for each in clashes) - withdrawn, 0)
    gone = [f"{load.file}: {counted(withdrawn, 'record')} withdrawn, which this snapshot lacks."] * bool(
        withdrawn
    )
    store_staged_problems(run.connection, load.load_id)
    kind = ", ".join(staged.kinds)
    changed = f", {replacing:,} replacing earlier versions" if replacing else ""
    log.info("%s: %s of %s%s", load.file, counted(staged.rows_accepted, "row"), kind, changed)
    for note in (*gone, *staged.notes):
        log.info("%s", note, extra=_KEPT_HERE)
    if staged.rows_quarantined:
        log.warning(
            '%s: %s in quarantine. See them with: fleetrisk sql "FROM quarantine WHERE load_id = %d"',
            *(load.file, counted(staged.rows_quarantined, "row"), load.load_id),
        )
    for warning in warnings:
        log.warning("%s", warning, extra=_KEPT_HERE)
    return replace(
        load,
        kind=kind,
        rows_read=staged.rows_read,
        rows_accepted=staged.rows_accepted,
        rows_quarantined=staged.rows_quarantined,
        rows_passed_over=staged.rows_passed_over,
        rows_replacing=replacing,
        messages=[*warnings, *gone, *staged.notes],
    )


def _as_duplicate(run: Run, load: Load, earlier: int, origin: Origin | None) -> Load:
    message = f"{load.file} is the same as load {earlier}, and changes nothing."
    if was_changed_since(run.connection, earlier):
        message += (
            " Later files' versions of its records still stand: to go back, `fleetrisk undo` those loads."
        )
        log.warning("%s", message)
    elif not origin and had_doubts(run.connection, earlier):
        message += f" To read it under new settings, run `fleetrisk undo {earlier}` and load it again."
        log.warning("%s", message)
    else:
        log.info("%s", message)
    return replace(load, status="duplicate", messages=[message])


def _refuse(run: Run, load: Load, reason: str) -> Load:
    whereabouts = f", and kept as {load.archived_as}" if load.archived_as else ""
    log.error("Refused%s: %s", whereabouts, reason, extra=_KEPT_HERE)
    load = replace(load, status="rejected", messages=[reason])
    record_load(run.connection, load)
    return load


def _leave_inbox(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError:
        log.warning(
            "%s was taken in, but cannot be removed from the inbox. Close it, or remove it.",
            inbox.shown_name(path),
        )


def _from_root(run: Run, path: Path) -> str:
    return path.relative_to(run.workspace.root).as_posix()
