"""The journal: all that the warehouse holds, as plain files from which it can be made again.

Each row group of each table is one file, and an index lists them with their digests. Only groups that changed are
written, and those that are gone are removed, so the journal grows no faster than the warehouse. It knows no table's
meaning, and keeps rows as they were read and worked out: a later release or setting cannot change them.
"""

import json
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.blocks import CHECKSUM_BYTES, read_block, row_groups, table_names
from warehouse.copies import DamagedError, attach
from warehouse.files import in_turn, remove, sha256_of, size_of, sync, write_whole
from warehouse.lineage import CREATE_EDITIONS, read_lineage
from warehouse.schema import create_tables, format_version, upgrade
from warehouse.sql import literal, scalar, transaction
from warehouse.writer import open_file

INDEX = "index.json"

# What people did is text: runs, loads and undos, case texts, flags' events and acknowledgements.
_AS_TEXT = ("runs", "loads", "texts", "flag_events")
_PART_NAME = re.compile(r"\w+-[0-9a-f]{20}\.(jsonl|parquet)")


@dataclass(frozen=True)
class Part:
    table: str
    file: str
    rows: int
    bytes: int
    sha256: str


@dataclass(frozen=True)
class Index:
    format: int = 0
    tip: frozenset[str] = frozenset()
    """The edition that the journal holds."""
    parts: Sequence[Part] = ()


def read_index(folder: Path) -> Index:
    """An empty one if no journal was begun."""
    try:
        content = json.loads((folder / INDEX).read_bytes())
        if content["sha256"] != _digest(index := content["index"]):
            raise ValueError
    except FileNotFoundError:
        if any(_part_files(folder)):
            raise DamagedError(f"{folder.name}/{INDEX} is missing") from None
        return Index()
    except (ValueError, LookupError, TypeError):
        raise DamagedError(f"{folder.name}/{INDEX} is damaged") from None
    return Index(index["format"], frozenset(index["tip"]), [Part(**part) for part in index["parts"]])


def damaged_parts(folder: Path, index: Index, turn: int | None = None) -> list[Part]:
    """Every part's size is checked, and the digests of those whose turn it is."""
    due = set(in_turn(index.parts, sum(part.bytes for part in index.parts), turn))
    return [
        part
        for part in index.parts
        if size_of(folder / part.file) != part.bytes
        or (part in due and sha256_of(folder / part.file) != part.sha256)
    ]


def update_journal(database: Path, folder: Path) -> None:
    """From a closed database. The earlier journal stands whole until the new index replaces its own."""
    folder.mkdir(exist_ok=True)
    earlier = read_index(folder)
    if not earlier.parts:
        _write_index(folder, earlier)
    kept = {part.file: part for part in earlier.parts if size_of(folder / part.file) == part.bytes}
    with attach(database) as connection:
        parts = [
            kept.get(file) or _write_part(connection, table, source, folder / file)
            for table, source, file in _parts_of(connection, database)
        ]
        _write_index(folder, Index(format_version(connection), read_lineage(connection).tip, parts))
    for path in set(_part_files(folder)) - {folder / part.file for part in parts}:
        remove(path)


def make_from_journal(folder: Path, index: Index, database: Path) -> None:
    """In the journal's own format first, so that it is upgraded as its warehouse would have been."""
    with open_file(database) as connection:
        with transaction(connection):
            create_tables(connection, index.format)
            connection.execute(CREATE_EDITIONS)
        for table in _journalled(connection):
            connection.execute(f"DELETE FROM store.{table}")
        for part in index.parts:
            source = _reading(connection, part.table, folder / part.file)
            if scalar(connection, f"INSERT INTO store.{part.table} BY NAME FROM {source}") != part.rows:
                raise DamagedError(f"{folder.name}/{part.file} does not give its {part.rows:,} rows.")
        upgrade(connection)
        connection.execute("CHECKPOINT")


def _journalled(connection: DuckDBPyConnection) -> list[str]:
    return [table for table in table_names(connection) if table != "format"]


def _parts_of(connection: DuckDBPyConnection, database: Path) -> Iterator[tuple[str, str, str]]:
    """Each row group's table, the SQL for its rows, and a file's name that changes when they do."""
    with database.open("rb", buffering=0) as file:
        checksum = cache(lambda block: read_block(file, block, CHECKSUM_BYTES))
        # A table's last group is written again and again into the same few blocks, and DuckDB's checksum is weak.
        crc = cache(lambda block: zlib.crc32(read_block(file, block)))
        for table in _journalled(connection):
            if not (rows := scalar(connection, f"SELECT count(*) FROM store.{table}")):
                continue
            groups = row_groups(connection, table)
            for group in groups:
                source = f"store.{table} WHERE rowid BETWEEN {group.rowids.start} AND {group.rowids.stop - 1}"
                # A deletion writes none of a group's blocks.
                has_deletions = rows != groups[-1].rowids.stop
                left = (
                    scalar(connection, f"SELECT count(*) FROM {source}")
                    if has_deletions
                    else len(group.rowids)
                )
                contents = list(map(crc if group is groups[-1] else checksum, group.blocks))
                name = sha256(repr((group.layout, contents, left)).encode()).hexdigest()[:20]
                if left:
                    yield table, source, f"{table}-{name}.{'jsonl' if table in _AS_TEXT else 'parquet'}"


def _write_part(connection: DuckDBPyConnection, table: str, source: str, path: Path) -> Part:
    partial = path.with_name("part.partial")
    form = "json" if path.suffix == ".jsonl" else "parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1"
    rows = scalar(connection, f"COPY (FROM {source}) TO {literal(str(partial))} (FORMAT {form})")
    sync(partial)
    partial.replace(path)
    return Part(table, path.name, rows, path.stat().st_size, sha256_of(path))


def _reading(connection: DuckDBPyConnection, table: str, path: Path) -> str:
    # DuckDB would take a folder's name for a pattern, or for a column if it holds "=".
    source = literal(re.sub(r"[*?[]", r"[\g<0>]", str(path))) + ", hive_partitioning = false"
    if path.suffix == ".parquet":
        return f"read_parquet({source})"
    stored = connection.table(f"store.{table}")
    types = ", ".join(f"'{name}': '{kind}'" for name, kind in zip(stored.columns, stored.types, strict=True))
    longest = min(max(path.stat().st_size, 2**24), 2**26)
    return f"read_json({source}, format = 'newline_delimited', columns = {{{types}}}, maximum_object_size = {longest})"


def _write_index(folder: Path, index: Index) -> None:
    content = {"format": index.format, "tip": sorted(index.tip), "parts": [asdict(p) for p in index.parts]}
    write_whole(folder / INDEX, json.dumps({"sha256": _digest(content), "index": content}, indent=1))


def _digest(content: Any) -> str:
    return sha256(json.dumps(content).encode()).hexdigest()


def _part_files(folder: Path) -> Iterator[Path]:
    return (path for path in folder.glob("*") if _PART_NAME.fullmatch(path.name))
