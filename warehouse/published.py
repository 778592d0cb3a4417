"""The read-only copy that analysts query, so that they and the writer never block each other."""

import atexit
import shutil
import tempfile
import time
import zlib
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from warehouse.blocks import BLOCK_BYTES, read_every_table
from warehouse.copies import READ_ERRORS, DamagedError, attach, first_line, inspect
from warehouse.files import BYTES_IN_A_TURN, log_of, remove, sync, write_whole
from warehouse.lineage import is_out_of_sequence
from warehouse.schema import is_up_to_date
from warehouse.writer import connect

_REPLACE_ATTEMPTS = 10
_REPLACE_PAUSE_SECONDS = 0.5


def publish(database: Path, published: Path) -> bool:
    """Replaces the copy atomically with a closed database. False if a reader holds it, as on Windows.

    What is checked is the new copy itself, so that a fault in copying is found too.
    """
    partial = database.with_suffix(".publishing")
    try:
        remove(partial)
        shutil.copyfile(database, partial)
        sync(partial)
        if damage := inspect(partial).damage:
            raise DamagedError(
                f"The new copy of the warehouse was not published, as it is damaged ({damage})."
            )
        partial.chmod(0o444)
        # A log left by a client that opened the old copy for writing would be replayed onto the new one.
        remove(log_of(published))
        if is_replaced := _replace(partial, published):
            write_whole(_receipt_of(database), _receipt(published))
        return is_replaced
    finally:
        remove(partial)


def damage_since_publishing(connection: DuckDBPyConnection, database: Path, published: Path) -> str | None:
    """Quick if the copy is as it was published. Otherwise, as after a restore, every table is read."""
    with suppress(OSError):
        if (
            not log_of(published).exists()
            and _receipt_of(database).read_bytes() == _receipt(published).encode()
        ):
            return None
    try:
        read_every_table(connection)
        is_misled = log_of(published).exists() and is_out_of_sequence(connection)
    except READ_ERRORS as error:
        return first_line(error)
    return f"{log_of(published).name} is from another time" if is_misled else None


def _receipt_of(database: Path) -> Path:
    return database.with_name("published.receipt")


def _receipt(published: Path) -> str:
    """A large copy is known by its size and time alone, so that `status` stays quick."""
    status, crc = published.stat(), 0
    with published.open("rb", buffering=0) as file:
        while status.st_size <= BYTES_IN_A_TURN and (chunk := file.read(BLOCK_BYTES)):
            crc = zlib.crc32(chunk, crc)
    return f"{status.st_size} {status.st_mtime_ns} {crc}"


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


def open_published(published: Path) -> DuckDBPyConnection:
    """A connection that can change nothing, and reach no other file."""
    if not published.exists():
        raise InputError(f"{published.parent} has no results yet. Run `fleetrisk run` first.")
    try:
        with ExitStack() as unless_current:
            connection = unless_current.enter_context(_read_only(published))
            if is_up_to_date(connection):
                unless_current.pop_all()
                return connection
        return _read_only(_upgraded_copy(published, published.stat().st_mtime_ns))
    except READ_ERRORS as error:
        raise InputError(
            f"{published} cannot be opened: {error}\nClose any program that has it open for writing, "
            "or publish it anew with `fleetrisk run`."
        ) from error


@cache
def _upgraded_copy(published: Path, _modified: int) -> Path:
    """Until its next run, an earlier release's workspace is read through a copy, and is itself left as it is."""
    folder = tempfile.mkdtemp(prefix="fleetrisk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copy = Path(shutil.copyfile(published, Path(folder) / published.name))
    connect(copy).close()
    return copy


def _read_only(published: Path) -> DuckDBPyConnection:
    connection = attach(published)
    connection.execute("SET enable_external_access = false; SET lock_configuration = true")
    return connection


def run_query(connection: DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    """Runs a user's one reading statement."""
    statements = connection.extract_statements(query)
    reading = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
    if len(statements) != 1 or statements[0].type not in reading:
        raise InputError("The warehouse is read-only: give one SELECT. To save its rows, use --output FILE.")
    return connection.sql(query)
