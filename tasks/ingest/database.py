"""Reading a source's query into a file, which is then taken in like any other."""

import os
import re
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from threading import Thread
from typing import Any

import pyarrow as pa
import sqlalchemy
from pyarrow import parquet
from sqlalchemy import URL
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, NoSuchModuleError, OperationalError

from schemas.sources import Source
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import text_of

_ROWS_AT_ONCE = 10_000
_CONNECT_SECONDS = 15
_LONGEST_REASON = 300
_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "mysql": "START TRANSACTION READ ONLY",
    "mariadb": "START TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}
_WITH_CONNECT_TIMEOUT = ("psycopg", "psycopg2", "pymysql", "mysqldb")


class SourceError(Exception):
    """Its text holds no part of the URL."""

    def __init__(self, reason: str, *, is_transient: bool = False) -> None:
        super().__init__(reason)
        self.is_transient = is_transient


def read_query(source: Source, folder: Path) -> Path:
    """The file is written only once the last row has come."""
    url, rows = _url_of(source), Future[pa.Table]()

    def read() -> None:
        try:
            rows.set_result(_rows(source, url))
        except Exception as error:
            rows.set_exception(_without_secrets(error, url))

    # A server that has hung would otherwise keep the writer's lock, and every flag, for ever.
    Thread(target=read, daemon=True).start()
    try:
        table = rows.result(min(source.timeout_seconds, 86_400))
    except TimeoutError:
        raise SourceError(
            f"it gave no whole answer in {source.timeout_seconds:g} s. Check the server, or raise timeout_seconds."
        ) from None
    path = folder / source.file_name
    parquet.write_table(table, path, compression="zstd")
    return path


def _url_of(source: Source) -> URL:
    if not (text := os.environ.get(source.url_env or "", "").strip()):
        raise SourceError(
            f"the variable {source.url_env} is not set. Set it to the database's SQLAlchemy URL."
        )
    try:
        url = sqlalchemy.make_url(re.sub("^postgres://", "postgresql://", text))
    except (ArgumentError, ValueError):
        url = None
    # What follows an @ in a password would be taken for the host, and be sent to look it up.
    if url is None or "@" in (url.host or ""):
        raise SourceError(
            f"{source.url_env} holds no SQLAlchemy URL. Write it as postgresql://USER:PASSWORD@HOST/DATABASE, "
            "with %40 for an @ in the password."
        )
    # SQLite would make the file.
    if (
        url.get_backend_name() == "sqlite"
        and "uri" not in url.query
        and not Path(url.database or "").is_file()
    ):
        raise SourceError(f"the file that {source.url_env} names is not there. Give its full path.")
    return url


def _rows(source: Source, url: URL) -> pa.Table:
    if url.get_driver_name() in _WITH_CONNECT_TIMEOUT and "connect_timeout" not in url.query:
        url = url.update_query_dict({"connect_timeout": str(_CONNECT_SECONDS)})
    engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    # It is never committed, so that a database with no read-only mode keeps no change either.
    with engine.connect() as connection:
        if read_only := _READ_ONLY.get(engine.dialect.name):
            connection.exec_driver_sql(read_only)
        if engine.dialect.name == "postgresql":
            milliseconds = min(round(1000 * source.timeout_seconds) + 1000, 2**31 - 1)
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
        streaming = connection.execution_options(stream_results=True, no_parameters=True)
        result = streaming.exec_driver_sql(source.query or "")
        names, size = list(result.keys()), 0
        if len(set(names)) < len(names):
            raise SourceError("two columns of its query have one name. Rename one with AS.")
        chunks: list[list[pa.Array]] = [[] for _ in names]
        for batch in result.partitions(_ROWS_AT_ONCE):
            for column, values in zip(chunks, zip(*batch, strict=True), strict=True):
                column.append(_array(values))
                size += column[-1].nbytes
            if size > limits.UNPACKED_BYTES:
                raise SourceError(f"it gives over {limits.UNPACKED_BYTES // 10**6:,} MB. Narrow the query.")
    return pa.table(list(map(_column, chunks)), names=names)


def _array(values: Sequence[Any]) -> pa.Array:
    """Numbers stay numbers, so that no decimal mark is in doubt. A time keeps the date that the database gave it."""
    kinds = set(map(type, values)) - {type(None)}
    if not kinds:
        return pa.nulls(len(values))
    if kinds <= {int, float, Decimal}:
        with suppress(OverflowError, ValueError):
            if float not in kinds and all(value is None or value == int(value) for value in values):
                return pa.array([value if value is None else int(value) for value in values], pa.int64())
        # An id may be too long for either kind of number.
        if not any(isinstance(value, int | Decimal) and abs(float(value)) >= 1e15 for value in values):
            return pa.array([value if value is None else float(value) for value in values], pa.float64())
    return pa.array([value if value is None else text_of(value) for value in values], pa.string())


def _column(chunks: Sequence[pa.Array]) -> pa.ChunkedArray:
    kinds = {chunk.type for chunk in chunks} - {pa.null()}
    kind = (
        pa.string() if pa.string() in kinds or not kinds else pa.float64() if len(kinds) > 1 else kinds.pop()
    )
    return pa.chunked_array([chunk.cast(kind, safe=False) for chunk in chunks], kind)


def _without_secrets(error: Exception, url: URL) -> SourceError:
    if isinstance(error, SourceError):
        return error
    if isinstance(error, NoSuchModuleError):
        return SourceError("its URL names a kind of database that is not known. Check how the URL begins.")
    if isinstance(error, ImportError):
        extras = 'pip install "fleetrisk[postgresql]" or "fleetrisk[mysql]"'
        return SourceError(f"its driver ({error.name}) is not installed. Install it, as with {extras}.")
    cause = error.orig if isinstance(error, DBAPIError) else error
    reason = str(cause)
    options = [value for values in url.normalized_query.values() for value in values]
    parts = filter(None, (url.password, url.username, url.host, url.database, str(url.port or ""), *options))
    for part in sorted(parts, key=len, reverse=True):
        edge = "" if part == url.password else r"(?<!\w)"
        reason = re.sub(edge + re.escape(part) + (edge and r"(?!\w)"), "…", reason)
    first_line = " ".join(reason.strip().partition("\n")[0].split())[:_LONGEST_REASON].rstrip(".")
    return SourceError(
        f"{first_line or type(cause).__name__}. Check the server, the URL and the query.",
        is_transient=isinstance(error, OperationalError | InterfaceError | OSError),
    )
