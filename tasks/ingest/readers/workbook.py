"""Workbooks (.xlsx and .xls), read by calamine."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, folded
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import Row, Sheet, place_of, place_of_sheet
from tasks.ingest.readers.xlsx_scan import scan_xlsx

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def workbook_sheets(file: str, part: str, path: Path) -> Iterator[Sheet]:
    place = place_of(file, part)
    limits.check_size(place, path.stat().st_size, limits.DOCUMENT_BYTES, "this workbook")
    with _readable(place, path), path.open("rb") as stream:
        failed_cells = scan_xlsx(path, place) if stream.peek(2).startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(stream)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        with _readable(place, path):
            source = book.get_sheet_by_name(about.name)
            grid: list[list[Any]] = source.to_python(skip_empty_area=False)
            _fill_merged(grid, source.merged_cell_ranges or [])
        for (row, column), text in failed_cells.get(about.name, {}).items():
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = text
        label = place_of_sheet(place, about.name).part or ""
        sheet = Sheet(file, label, [Row(line, cells) for line, cells in enumerate(grid, 1)].copy, about.name)
        if about.visible != SheetVisibleEnum.Visible:
            sheet.warnings.append(f"{sheet.place}: this sheet is hidden, and was read like the others.")
        yield sheet


def _fill_merged(grid: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """An id or a date merged down over several rows belongs to each. An amount would be counted twice."""
    for (top, column), (bottom, last_column) in ranges:
        if column != last_column or top >= len(grid) or column >= len(grid[top]):
            continue
        value = grid[top][column]
        is_name = isinstance(value, str) and any(map(str.isalpha, value))
        if isinstance(value, date) or (is_name and folded(value) not in COLUMN_BY_HEADER):
            for cells in grid[top + 1 : bottom + 1]:
                cells[column] = value


@contextmanager
def _readable(place: Place, path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # On a damaged file calamine may panic, which arrives as a BaseException of no importable class.
    except BaseException as error:
        if isinstance(error, PasswordError) or _ENCRYPTED in path.read_bytes():
            raise InputError.at(
                place, "the workbook is protected by a password. Save it without one."
            ) from error
        raise InputError.at(
            place, "this is no workbook, or it is damaged or cut off. Open it in Excel and save it again."
        ) from error
