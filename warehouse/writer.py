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

from warehouse.schema import upgrade
from warehouse.sql import NO_DOWNLOADS

# DuckDB 1.x clients cannot open a file in the default 2.0 format.
_FORMAT = {"storage_compatibility_version": "v1.0.0"}
# Past this, DuckDB spills to disk, so that memory does not grow with a file. Each thread needs its share.
_LIMITS: dict[str, Any] = {"memory_limit": "450MB", "threads": min(os.cpu_count() or 1, 4)}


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
        lock.release()


def connect(database: Path | str) -> DuckDBPyConnection:
    """Opens a warehouse for writing, creating or upgrading it."""
    connection = duckdb.connect(database, config=NO_DOWNLOADS | _FORMAT | _LIMITS)
    try:
        connection.execute("SET enable_progress_bar = false")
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
        Path(f"{database}.wal").unlink(missing_ok=True)
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(database)
