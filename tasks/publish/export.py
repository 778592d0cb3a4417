"""Writing a query's result to a file in which users' text stays text."""

import csv
import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from schemas.errors import InputError, UsageError

if TYPE_CHECKING:
    import pyarrow as pa

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_CELL_LENGTH = 1_048_576, 16_384, 32_767
_EXCEL_EXACT_INTEGERS = 10**15

_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?([eE][-+]?\d+)?")


def defused(text: str) -> str:
    """Text for a CSV cell: an apostrophe goes before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def export(table: "pa.Table", path: Path) -> None:
    """Writes CSV, Parquet or xlsx, by the name's ending. A failure leaves an earlier file as it was."""
    writers = {".csv": _write_csv, ".parquet": _write_parquet, ".xlsx": _write_xlsx}
    if path.suffix.lower() not in writers:
        raise UsageError(f"{path.name}: cannot tell the format. End the name in .csv, .parquet or .xlsx.")
    with drafted(path) as draft:
        writers[path.suffix.lower()](table, draft)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` once it is whole."""
    try:
        with TemporaryDirectory(dir=path.parent, prefix=".export-") as folder:
            draft = Path(folder) / path.name
            yield draft
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Close it if it is open, or name another "
            "file."
        ) from error


def _rows(table: "pa.Table") -> Iterator[list[Any]]:
    for batch in table.to_batches(max_chunksize=10_000):
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            yield [_scalar(value) for value in row]


def _scalar(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float | Decimal | date):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def _write_csv(table: "pa.Table", path: Path) -> None:
    # Without the byte-order mark Excel reads the file in a legacy code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(defused, table.column_names))
        writer.writerows([defused(v) if isinstance(v, str) else v for v in row] for row in _rows(table))


def _write_parquet(table: "pa.Table", path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as parquet

    if len(set(table.column_names)) < table.num_columns:
        raise InputError(f"{path.name}: two columns have the same name. Rename one with AS.")
    try:
        parquet.write_table(table, path)
    except pa.ArrowNotImplementedError as error:
        raise InputError(f"{path.name}: {error}. Cast that column to VARCHAR.") from error


def _write_xlsx(table: "pa.Table", path: Path) -> None:
    import xlsxwriter

    if table.num_rows >= EXCEL_ROWS or table.num_columns > EXCEL_COLUMNS:
        raise InputError(
            f"{path.name}: {table.num_rows:,} rows of {table.num_columns:,} columns do not fit on a sheet. "
            "Write .csv or .parquet."
        )
    with xlsxwriter.Workbook(path, {"constant_memory": True, "remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, table.num_columns - 1, 19)
        styles = {
            "header": book.add_format({"bold": True}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for column, name in enumerate(table.column_names):
            write_text(sheet, 0, column, name, styles["header"])
        for row, values in enumerate(_rows(table), 1):
            for column, value in enumerate(values):
                if isinstance(value, str) and len(value) > EXCEL_CELL_LENGTH:
                    raise InputError(
                        f"{path.name}, row {row + 1}, {table.column_names[column]}: the text is longer than "
                        f"the {EXCEL_CELL_LENGTH:,} characters that a cell holds. Write .csv or .parquet."
                    )
                if value is not None:
                    _write_cell(sheet, row, column, value, styles)


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: dict[Any, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date) and value.year >= 1900:
        sheet.write_datetime(row, column, value, styles[datetime if isinstance(value, datetime) else date])
    elif _is_exact_in_excel(value):
        sheet.write_number(row, column, value)
    else:
        write_text(sheet, row, column, str(value))


def _is_exact_in_excel(value: Any) -> bool:
    if isinstance(value, int | Decimal):
        return abs(float(value)) < _EXCEL_EXACT_INTEGERS
    return isinstance(value, float) and math.isfinite(value)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup and writes it unescaped; in runs it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)
