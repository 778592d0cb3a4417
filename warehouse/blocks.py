"""A DuckDB file as it lies on the disk: three headers, then blocks that each begin with their checksum."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from duckdb import DuckDBPyConnection

from warehouse.sql import column, literal

BLOCK_BYTES = 262_144
HEADERS_BYTES = 3 * 4096
CHECKSUM_BYTES = 8

# DuckDB's checksum is the exclusive or of a seed and of each 64-bit word times a factor.
_SEED, _FACTOR = 5381, 0xBF58476D1CE4E5B9


@dataclass(frozen=True)
class RowGroup:
    """The unit in which DuckDB writes a table. One that has not changed stays where it is."""

    rowids: range
    layout: str
    """A digest of where its columns lie, and of their statistics."""
    blocks: Sequence[int]


def table_names(connection: DuckDBPyConnection) -> list[str]:
    return column(connection, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store' ORDER BY 1")


def row_groups(connection: DuckDBPyConnection, table: str) -> list[RowGroup]:
    found = connection.execute(f"""
        SELECT sum(count) FILTER (column_path = '[0]'),
            md5(list_sort(list(
                concat_ws(' ', column_name, column_path, segment_id, count, block_id, block_offset, stats::VARCHAR)
            ))::VARCHAR),
            list_sort(list_distinct(flatten(list(list_append(additional_block_ids, block_id)))))
        FROM pragma_storage_info({literal(f"store.{table}")}) GROUP BY row_group_id ORDER BY row_group_id
    """).fetchall()
    groups, start = [], 0
    for rows, layout, blocks in found:
        groups.append(RowGroup(range(start, start + rows), layout, [block for block in blocks if block >= 0]))
        start += rows
    return groups


def all_blocks(connection: DuckDBPyConnection) -> range:
    query = "SELECT total_blocks FROM pragma_database_size() WHERE database_name = current_database()"
    return range(column(connection, query)[0])


def read_block(file: BinaryIO, block: int, size: int = BLOCK_BYTES) -> bytes:
    file.seek(HEADERS_BYTES + block * BLOCK_BYTES)
    return file.read(size)


def damaged_blocks(connection: DuckDBPyConnection, path: Path, blocks: Iterable[int]) -> list[int]:
    """Those that are in use and fail their checksum. A free block may hold anything."""
    with path.open("rb", buffering=0) as file:
        failing = {block for block in blocks if not _is_whole(read_block(file, block))}
    return sorted(failing & blocks_in_use(connection)) if failing else []


def blocks_in_use(connection: DuckDBPyConnection) -> set[int]:
    groups = (group for table in table_names(connection) for group in row_groups(connection, table))
    metadata = column(connection, "SELECT block_id FROM pragma_metadata_info()")
    return {*metadata, *(block for group in groups for block in group.blocks)}


def _is_whole(block: bytes) -> bool:
    import numpy as np

    if len(block) < BLOCK_BYTES:
        return False
    words = np.frombuffer(block, "<u8")
    return int(np.bitwise_xor.reduce(words[1:] * np.uint64(_FACTOR))) ^ _SEED == int(words[0])


def read_every_table(connection: DuckDBPyConnection) -> None:
    """DuckDB checks each block that it reads, and raises. Slower than `damaged_blocks`, but needs no NumPy."""
    for table in table_names(connection):
        connection.execute(f"SELECT max(hash(COLUMNS(*))) FROM store.{table}").fetchall()
