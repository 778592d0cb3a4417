"""Taking in one file: read, validate, store, archive. It leaves the inbox only after its rows are committed."""

import logging
from dataclasses import replace
from pathlib import Path

from schemas.errors import InputError
from tasks.ingest import inbox
from tasks.ingest.load_warnings import about_clashes, about_future_dates
from tasks.wording import counted
from tasks.workspace.progress import Progress
from tasks.workspace.run import Run
from warehouse.loads import Load, earlier_load, had_doubts, record_load, was_changed_since
from warehouse.records import store_staged, store_staged_problems
from warehouse.sql import next_id, transaction

log = logging.getLogger("fleetrisk")


def take_in(run: Run, path: Path, *, from_inbox: bool) -> Load:
    connection = run.connection
    load = Load(next_id(connection, "loads", "load_id"), run.run_id, inbox.shown_name(path), None)
    before = inbox.fingerprint(path)
    try:
        copy = inbox.take_copy(run.workspace, path)
    except (PermissionError, FileNotFoundError) as error:
        reason = (
            f"{load.file} cannot be read: {error.strerror}. Close any program that holds it, and run again."
        )
        return _refuse(run, load, reason)
    load = replace(load, sha256=copy.sha256)
    try:
        with transaction(connection):
            earlier = earlier_load(connection, copy.sha256)
            load = _as_duplicate(run, load, earlier) if earlier else _store(run, load, copy.path)
            load = replace(load, archived_as=_from_root(run, inbox.archive(run.workspace, copy)))
            record_load(connection, load)
    except InputError as error:
        kept = _from_root(run, inbox.reject(run.workspace, copy, str(error)))
        load = _refuse(run, replace(load, archived_as=kept), str(error))
    # A file that was written to meanwhile stays for the next run.
    if from_inbox and inbox.fingerprint(path) == before:
        _leave_inbox(path)
    return load


def _store(run: Run, load: Load, path: Path) -> Load:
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
    clashes = [store_staged(run.connection, kind, load.load_id) for kind in staged.kinds]
    doubts += [doubt for each in clashes for doubt in about_clashes(each, load.load_id)]
    warnings = [*staged.warnings, *(f"{load.file}: {doubt}" for doubt in doubts)]
    replacing = sum(each.replaced for each in clashes)
    store_staged_problems(run.connection, load.load_id)
    kind = ", ".join(staged.kinds)
    changed = f", {replacing:,} replacing earlier versions" if replacing else ""
    log.info("%s: %s of %s%s", load.file, counted(staged.rows_accepted, "row"), kind, changed)
    for note in staged.notes:
        log.info("%s", note)
    if staged.rows_quarantined:
        log.warning(
            '%s: %s in quarantine. See them with: fleetrisk sql "FROM quarantine WHERE load_id = %d"',
            *(load.file, counted(staged.rows_quarantined, "row"), load.load_id),
        )
    for warning in warnings:
        log.warning("%s", warning)
    return replace(
        load,
        kind=kind,
        rows_read=staged.rows_read,
        rows_accepted=staged.rows_accepted,
        rows_quarantined=staged.rows_quarantined,
        rows_passed_over=staged.rows_passed_over,
        rows_replacing=replacing,
        messages=[*warnings, *staged.notes],
    )


def _as_duplicate(run: Run, load: Load, earlier: int) -> Load:
    message = f"{load.file} is the same as load {earlier}, and changes nothing."
    if was_changed_since(run.connection, earlier):
        message += (
            " Later files' versions of its records still stand: to go back, `fleetrisk undo` those loads."
        )
        log.warning("%s", message)
    elif had_doubts(run.connection, earlier):
        message += f" To read it under new settings, run `fleetrisk undo {earlier}` and load it again."
        log.warning("%s", message)
    else:
        log.info("%s", message)
    return replace(load, status="duplicate", messages=[message])


def _refuse(run: Run, load: Load, reason: str) -> Load:
    log.error("Refused%s: %s", f", and kept as {load.archived_as}" if load.archived_as else "", reason)
    load = replace(load, status="rejected", messages=[reason])
    record_load(run.connection, load)
    return load


def _leave_inbox(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        log.warning(
            "%s was taken in, but cannot be removed from the inbox. Close it, or remove it.", path.name
        )


def _from_root(run: Run, path: Path) -> str:
    return path.relative_to(run.workspace.root).as_posix()
