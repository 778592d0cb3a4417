"""pandas frames on their way in, as files of records, and on their way out of Arrow."""

import json
import math
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from fleetrisk.errors import UsageError

_ROW_NUMBERS = ("integer", "empty")
_DATES = ("datetime64", "datetime", "date", "period")


def write_records(frame: pd.DataFrame, folder: Path) -> Path:
    """A file that the readers take like any other. A row's line is its position, from 1."""
    if not isinstance(frame, pd.DataFrame):
        raise UsageError(f"Give a pandas DataFrame or a file's path, not a {type(frame).__name__}.")
    if frame.columns.empty:
        raise UsageError("The frame has no columns, so it holds no records. Check what made it.")
    columns = _columns(frame)
    arrays = {name: _array(column) for name, column in columns.items()}
    if all(array is not None for array in arrays.values()):
        parquet.write_table(pa.table(arrays), path := folder / "frame.parquet")
        return path
    # JSON keeps each cell's type. As text, the number 1.234 might be read as 1,234.
    with (path := folder / "frame.jsonl").open("w", encoding="utf-8") as file:
        for cells in zip(*columns.values(), strict=True):
            print(json.dumps(dict(zip(columns, map(_cell, cells), strict=True)), default=str), file=file)
    return path


def _columns(frame: pd.DataFrame) -> dict[str, pd.Series]:
    given = [(_title(label), column) for label, column in frame.items()]
    columns, seen = {}, Counter[str]()
    for title, column in [*_index_columns(frame.index, given), *given]:
        # The readers strip the spaces, and judge a repeated name as they do in any file.
        columns[title + " " * seen[title]] = column
        seen[title] += 1
    return columns


def _title(label: Any) -> str:
    return " ".join(map(str, label if isinstance(label, tuple) else [label])).strip()


def _index_columns(index: pd.Index, given: list[tuple[str, pd.Series]]) -> list[tuple[str, pd.Series]]:
    columns = []
    for level in map(index.get_level_values, range(index.nlevels)):
        if level.name is None and level.inferred_type in _ROW_NUMBERS:
            continue
        unnamed = "date" if level.inferred_type in _DATES else "index"
        title, values = unnamed if level.name is None else _title(level.name), pd.Series(level, index)
        if not any(title == other and values.equals(column) for other, column in given):
            columns.append((title, values))
    return columns


def _array(column: pd.Series) -> pa.Array | None:
    """None for a column whose cells are of several types."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        # A record's date is the one on the clock where it was made.
        column = column.dt.tz_localize(None)
    try:
        if column.dtype.kind in "biufM" and not isinstance(column.dtype, pd.SparseDtype | pd.ArrowDtype):
            return pa.array(column, from_pandas=True)
        if isinstance(column.dtype, pd.StringDtype):
            return pa.array(column, pa.string(), from_pandas=True)
        cells = list(map(_cell, column))
        kinds = set(map(type, cells)) - {type(None)}
        if len(kinds) <= 1 and kinds <= {str, int, float, bool}:
            return pa.array(cells, None if kinds else pa.string())
    except (pa.ArrowException, OverflowError, UnicodeError):
        return None
    return None


def _cell(value: Any) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    match value:
        case datetime() | np.datetime64():
            moment = pd.Timestamp(value).tz_localize(None)
            return str(moment.date() if moment == moment.normalize() else moment.floor("s"))
        case timedelta() | np.timedelta64():
            seconds = round(pd.Timedelta(value).total_seconds())
            minutes, rest = divmod(abs(seconds), 60)
            return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}:{rest:02}"
        case np.ndarray() | np.integer() | np.bool_():
            return value.tolist()
        case Decimal() if value.is_finite() and value == value.to_integral_value():
            return int(value)
        case float() | np.floating() | Decimal():
            return float(str(value)) if math.isfinite(value) else str(value)
        case bytes():
            return value.decode("utf-8", "backslashreplace")
        case bool() | int() | list() | dict():
            return value
    return str(value)


def read_frame(arrow: bytearray) -> pd.DataFrame:
    table = pa.ipc.open_stream(pa.py_buffer(arrow)).read_all()
    frame = pd.DataFrame(dict(enumerate(map(_series, table.columns))))
    return frame.set_axis(table.column_names, axis="columns")


def _series(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_nested(column.type):
        return pd.Series(column.to_pylist(), dtype=object)
    if pa.types.is_decimal(column.type):
        # DuckDB's sum of integers is a decimal, with which pandas cannot reckon.
        return pd.Series(column.to_pylist(), dtype=float)
    return column.to_pandas(date_as_object=False)
