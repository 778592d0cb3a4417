"""The writer's database: one process at a time, under a lock that ends with its holder."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from warehouse.files import log_of, sync
from warehouse.schema import upgrade
from warehouse.sql import NO_DOWNLOADS

# DuckDB 1.x clients cannot open a file in the default 2.0 format.
_FORMAT = {"storage_compatibility_version": "v1.0.0"}
# Past this, DuckDB spills to disk, so that memory does not grow with a file. Each thread needs its share.
_LIMITS: dict[str, Any] = {"memory_limit": "450MB", "threads": min(os.cpu_count() or 1, 4)}

_done_this_turn: dict[Path, set[str]] = {}


@contextmanager
def writers_turn(state: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Waits for any other writer. The thread that holds the turn may take it again."""
    state.mkdir(exist_ok=True)
    lock = FileLock(state / "writer.lock", is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire()
    try:
        yield
    finally:
        if lock.lock_counter == 1:
            _done_this_turn.pop(state, None)
        lock.release()


def done_this_turn(state: Path) -> set[str]:
    """For the holder of the turn to note what it need not do twice. It is forgotten when the turn ends."""
    return _done_this_turn.setdefault(state, set())


def open_file(database: Path | str) -> DuckDBPyConnection:
    connection = duckdb.connect(database, config=NO_DOWNLOADS | _FORMAT | _LIMITS)
    connection.execute("SET enable_progress_bar = false")
    return connection


def connect(database: Path | str) -> DuckDBPyConnection:
    """Opens a warehouse for writing, creating or upgrading it."""
    connection = open_file(database)
    try:
        upgrade(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def restore(database: Path, published: Path) -> None:
    """Starts a missing writer's database from the published copy, so that history is never overwritten."""
    if published.exists() and not database.exists():
        partial = database.with_suffix(".restoring")
        shutil.copyfile(published, partial)
        log_of(database).unlink(missing_ok=True)
        sync(partial)
        partial.replace(database)
