"""A look through an .xlsx before calamine loads it.

calamine lays a sheet out in full, so one cell in a far corner would exhaust memory. It also gives a formula that
failed, or was never worked out, as a blank, which would pass for a value left out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from pathlib import Path
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import place_of_sheet

# A cell that holds something: its attributes, and what is inside it.
_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")

_NOT_YET_CALCULATED = re.compile(
    rb"""<(?:\w+:)?calcPr[^<>]*(fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false))"""
)


@dataclass
class Scan:
    failed: dict[tuple[int, int], str] = field(default_factory=dict)
    """The formulas that failed, by row and column from 0."""
    doubtful_zero: str | None = None
    """The first formula that may hold only what libraries write in place of a result."""
    has_results: bool = False


def scan_xlsx(path: Path, place: Place) -> dict[str, Scan]:
    """Refuses a workbook that is past the limits, or was never calculated."""
    with ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size(place, size, limits.WORKBOOK_UNPACKED_BYTES, "the workbook's unpacked size")
        limits.check_packing(place, size, path.stat().st_size)
        is_stale = bool(_NOT_YET_CALCULATED.search(archive.read("xl/workbook.xml")))
        return {
            name: _scan_sheet(archive, member, place_of_sheet(place, name), is_stale)
            for name, member in _sheet_members(archive)
        }


def _sheet_members(archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target") for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        if target := targets.get(link):
            yield sheet.get("name"), target[1:] if target.startswith("/") else f"xl/{target}"


def _scan_sheet(archive: ZipFile, member: str, place: Place, is_stale: bool) -> Scan:
    scan = Scan()
    height = width = 0
    for attributes, content in _cells(archive, member, place):
        if not (address := _ADDRESS.search(attributes)):
            continue
        row, column = int(address[2]), _column_number(address[1])
        if row > height or column > width:
            height, width = max(height, row), max(width, column)
            _check_extent(place, height, width)
        if b't="e"' in attributes:
            error = _VALUE.search(content)
            scan.failed[row - 1, column - 1] = error[1].decode() if error else "#N/A"
        elif _FORMULA.match(content) and not _VALUE.search(content) and b't="str"' not in attributes:
            raise InputError(
                f"{place}, cell {address[1].decode()}{row}: a formula has no stored result. "
                "Open the workbook in Excel and save it.",
                place.at(row, address[1].decode()),
            )
        elif is_stale and _FORMULA.match(content):
            if (value := _VALUE.search(content)) and value[1] not in (b"0", b"0.0"):
                scan.has_results = True
            else:
                scan.doubtful_zero = scan.doubtful_zero or f"{address[1].decode()}{row}"
    if scan.doubtful_zero and not scan.has_results:
        raise InputError(
            f"{place}, cell {scan.doubtful_zero}: the formulas were never calculated. The workbook asks for "
            "calculation on opening, and every formula holds 0. Open it in Excel and save it.",
            place,
        )
    return scan


def _cells(archive: ZipFile, member: str, place: Place) -> Iterator[tuple[bytes, bytes]]:
    rest = b""
    with archive.open(member) as stream:
        while chunk := stream.read(1 << 20):
            whole_rows, _, rest = (rest + chunk).rpartition(b"row>")
            limits.check_size(place, len(rest), 10 * limits.LINE_BYTES, "a row")
            yield from _CELL.findall(whole_rows)


@lru_cache(maxsize=limits.COLUMNS)
def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters.upper(), 0)


def _check_extent(place: Place, height: int, width: int) -> None:
    limits.check_columns(place, width)
    if height * width > limits.SHEET_CELLS:
        raise InputError.at(
            place,
            f"it spans more than the limit of {limits.SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table, or save it as CSV.",
        )
