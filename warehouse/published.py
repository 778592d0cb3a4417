"""The read-only copy that analysts query, so that they and the writer never block each other."""

import atexit
import os
import shutil
import tempfile
import time
from functools import cache
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from warehouse.schema import is_up_to_date
from warehouse.sql import NO_DOWNLOADS, literal
from warehouse.writer import connect

_REPLACE_ATTEMPTS = 10
_REPLACE_PAUSE_SECONDS = 0.5


def publish(database: Path, published: Path) -> bool:
    """Replaces the copy atomically with a closed database. False if a reader holds it, as on Windows."""
    partial = database.with_suffix(".publishing")
    try:
        _remove(partial)
        shutil.copyfile(database, partial)
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.chmod(0o444)
        # A log left by a client that opened the old copy for writing would be replayed onto the new one.
        _remove(Path(f"{published}.wal"))
        return _replace(partial, published)
    finally:
        _remove(partial)


def _replace(partial: Path, published: Path) -> bool:
    for _ in range(_REPLACE_ATTEMPTS):
        try:
            partial.replace(published)
        except PermissionError:
            # Windows will not replace a file that is read-only, or open.
            if published.exists():
                published.chmod(0o644)
            time.sleep(_REPLACE_PAUSE_SECONDS)
        else:
            return True
    if published.exists():
        published.chmod(0o444)
    return False


def _remove(path: Path) -> None:
    if path.exists():
        path.chmod(0o644)
        path.unlink()


def open_published(published: Path) -> DuckDBPyConnection:
    """A connection that can change nothing, and reach no other file."""
    if not published.exists():
        raise InputError(f"{published.parent} has no results yet. Run `fleetrisk run` first.")
    connection = _read_only(published)
    if is_up_to_date(connection):
        return connection
    connection.close()
    return _read_only(_upgraded_copy(published, published.stat().st_mtime_ns))


@cache
def _upgraded_copy(published: Path, _modified: int) -> Path:
    """Until its next run, an earlier release's workspace is read through a copy, and is itself left as it is."""
    folder = tempfile.mkdtemp(prefix="fleetrisk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copy = Path(shutil.copyfile(published, Path(folder) / published.name))
    connect(copy).close()
    return copy


def _read_only(published: Path) -> DuckDBPyConnection:
    try:
        connection = duckdb.connect(config=NO_DOWNLOADS)
        # Attached rather than opened, since DuckDB would reuse this process's handle on a replaced copy.
        connection.execute(f"ATTACH {literal(str(published))} AS warehouse (READ_ONLY); USE warehouse")
    except duckdb.Error as error:
        raise InputError(
            f"{published} cannot be opened: {error}\nClose any program that has it open for writing, "
            "or publish it anew with `fleetrisk run`."
        ) from error
    connection.execute("SET enable_progress_bar = false")
    connection.execute("SET enable_external_access = false; SET lock_configuration = true")
    return connection


def run_query(connection: DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    """Runs a user's one reading statement."""
    statements = connection.extract_statements(query)
    reading = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
    if len(statements) != 1 or statements[0].type not in reading:
        raise InputError("The warehouse is read-only: give one SELECT. To save its rows, use --output FILE.")
    return connection.sql(query)
