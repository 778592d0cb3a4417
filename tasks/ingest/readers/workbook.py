"""Workbooks (.xlsx and .xls), read by calamine."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, folded
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import Row, Sheet, place_of, place_of_sheet
from tasks.ingest.readers.xlsx_scan import Scan, scan_xlsx

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def workbook_sheets(file: str, part: str, path: Path) -> Iterator[Sheet]:
    place = place_of(file, part)
    limits.check_size(place, path.stat().st_size, limits.DOCUMENT_BYTES, "this workbook")
    with _readable(place, path), path.open("rb") as stream:
        scans = scan_xlsx(path, place) if stream.peek(2).startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(stream)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        with _readable(place, path):
            source = book.get_sheet_by_name(about.name)
            grid: list[list[Any]] = source.to_python(skip_empty_area=False)
            ranges = source.merged_cell_ranges or []
        scan = scans.get(about.name, Scan())
        for (row, column), text in scan.failed.items():
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = text
        label = place_of_sheet(place, about.name).part or ""
        sheet = Sheet(file, label, [Row(line, cells) for line, cells in enumerate(grid, 1)].copy, about.name)
        sheet.merged = _fill_merged(grid, ranges, sheet.place)
        if scan.doubtful_zero:
            sheet.warnings.append(
                f"{sheet.place}, cell {scan.doubtful_zero}: a formula holds 0, in a workbook that asks to be "
                "calculated on opening. If that is not its result, open the workbook in Excel and save it."
            )
        if about.visible != SheetVisibleEnum.Visible:
            sheet.warnings.append(f"{sheet.place}: this sheet is hidden, and was read like the others.")
        yield sheet


def _fill_merged(
    grid: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]], place: Place
) -> dict[int, set[int]]:
    """Gives a merged cell's value to each row that it covers. Returns the lines so filled, by column."""
    if (
        sum(min(bottom, len(grid)) - top for (top, _), (bottom, _) in ranges if top < len(grid))
        > limits.SHEET_CELLS
    ):
        raise InputError.at(place, "its merged cells overlap. Open it in Excel and save it again.")
    # A row with nothing of its own is only the lower part of a tall one.
    has_its_own = [any(cell != "" for cell in cells) for cells in grid] if ranges else []
    filled = defaultdict(set)
    for (top, column), (bottom, _) in ranges:
        value = grid[top][column] if top < len(grid) and column < len(grid[top]) else ""
        if value == "" or (
            isinstance(value, str) and folded(value) in COLUMN_BY_HEADER and _is_a_heading(grid[top])
        ):
            continue
        for row in range(top + 1, min(bottom + 1, len(grid))):
            if has_its_own[row]:
                grid[row][column] = value
                filled[column].add(row + 1)
    return filled


def _is_a_heading(cells: list[Any]) -> bool:
    return all(isinstance(cell, str) and not cell[:1].isdigit() for cell in cells)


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
