"""Small helpers around a DuckDB connection."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

Row = dict[str, Any]

NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}


def now() -> datetime:
    """The time as the warehouse stores it: UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def literal(text: str) -> str:
    """For statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def scalar(connection: DuckDBPyConnection, query: str, *parameters: Any) -> Any:
    # A result that is not read to its end blocks the connection.
    return next(iter(column(connection, query, *parameters)), None)


def column(connection: DuckDBPyConnection, query: str, *parameters: Any) -> list[Any]:
    return [row[0] for row in connection.execute(query, parameters).fetchall()]


def rows(connection: DuckDBPyConnection, query: str, *parameters: Any) -> list[Row]:
    result = connection.execute(query, parameters)
    names = [description[0] for description in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def next_id(connection: DuckDBPyConnection, table: str, id_column: str) -> int:
    return int(scalar(connection, f"SELECT coalesce(max({id_column}), 0) + 1 FROM store.{table}"))


@contextmanager
def transaction(connection: DuckDBPyConnection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        # After a fatal error, such as a full disk, the rollback fails too and would hide the cause.
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()


@contextmanager
def as_table(connection: DuckDBPyConnection, name: str, columns: Mapping[str, Any]) -> Iterator[None]:
    """Lets SQL read arrays or lists under a table's name. NaN reads as NULL."""
    import pyarrow as pa

    arrays = {
        key: v if isinstance(v, pa.Array) else pa.array(v, from_pandas=True) for key, v in columns.items()
    }
    connection.register(name, pa.table(arrays))
    try:
        yield
    finally:
        with suppress(duckdb.Error):
            connection.unregister(name)


def insert_columns(connection: DuckDBPyConnection, table: str, columns: Mapping[str, Any]) -> None:
    with as_table(connection, "new_rows", columns):
        connection.execute(f"INSERT INTO store.{table} BY NAME FROM new_rows")


def insert(connection: DuckDBPyConnection, table: str, new_rows: Sequence[Row]) -> None:
    if new_rows:
        insert_columns(connection, table, {name: [row[name] for row in new_rows] for name in new_rows[0]})
