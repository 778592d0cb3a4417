"""Looking a copy of the warehouse over, without changing it."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from warehouse.blocks import BLOCK_BYTES, all_blocks, damaged_blocks
from warehouse.files import in_turn, log_of
from warehouse.lineage import Lineage, is_out_of_sequence, read_lineage
from warehouse.schema import format_version
from warehouse.sql import NO_DOWNLOADS, literal, next_id

# Damaged text fails as Python decodes it, even in DuckDB's own message.
READ_ERRORS = (duckdb.Error, UnicodeDecodeError)


class DamagedError(InputError):
    """A file of the workspace's own is not as it was written."""


class InUseError(InputError):
    """Another program has a copy open for writing."""


@dataclass(frozen=True)
class Copy:
    path: Path
    exists: bool = True
    damage: str | None = None
    lineage: Lineage = field(default_factory=Lineage)
    """Empty if it cannot be read."""

    @property
    def is_whole(self) -> bool:
        return self.exists and not self.damage


def attach(path: Path) -> DuckDBPyConnection:
    """Read-only. Attached rather than opened, since DuckDB would reuse this process's handle on a replaced file."""
    connection = duckdb.connect(config=NO_DOWNLOADS)
    try:
        connection.execute(
            f"ATTACH {literal(str(path))} AS warehouse (TYPE duckdb, READ_ONLY); USE warehouse"
        )
        connection.execute("SET enable_progress_bar = false")
    except BaseException:
        connection.close()
        raise
    return connection


def inspect(path: Path, *, every_block: bool = True) -> Copy:
    """Without `every_block`, a large file's blocks are checked in turn, a share for each run."""
    if not path.exists():
        return Copy(path, exists=False)
    lineage = Lineage()
    try:
        with _attach_unless_in_use(path) as connection:
            has_tables = format_version(connection) > 0
            if log_of(path).exists() and is_out_of_sequence(connection):
                return Copy(path, damage=f"{log_of(path).name} is from another time")
            lineage, blocks = read_lineage(connection), all_blocks(connection)
            turn = next_id(connection, "runs", "run_id") if has_tables and not every_block else None
            damaged = damaged_blocks(connection, path, in_turn(blocks, len(blocks) * BLOCK_BYTES, turn))
    except READ_ERRORS as error:
        return Copy(path, damage=first_line(error), lineage=lineage)
    return Copy(path, damage=f"block {damaged[0]} fails its checksum" if damaged else None, lineage=lineage)


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".")


def _attach_unless_in_use(path: Path) -> DuckDBPyConnection:
    try:
        return attach(path)
    except duckdb.Error as error:
        # DuckDB raises the same error for a lock as for damage. Only damage is in a copy of the file too.
        if not _opens_elsewhere(path):
            raise
        raise InUseError(
            f"The warehouse cannot be opened: {error}\nClose any program that has {path} open "
            "(analysts should open warehouse.duckdb, read-only)."
        ) from error


def _opens_elsewhere(path: Path) -> bool:
    with TemporaryDirectory(prefix="fleetrisk-") as folder:
        for each in filter(Path.exists, (path, log_of(path))):
            shutil.copyfile(each, Path(folder) / each.name)
        try:
            attach(Path(folder) / path.name).close()
        except READ_ERRORS:
            return False
    return True
