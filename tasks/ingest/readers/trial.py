"""Somewhere to read a file without storing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

import duckdb


@contextmanager
def trial_connection() -> Iterator[duckdb.DuckDBPyConnection]:
    with TemporaryDirectory() as spill:
        config: dict[str, Any] = {"temp_directory": spill, "autoinstall_known_extensions": False}
        with duckdb.connect(config=config) as connection:
            yield connection
