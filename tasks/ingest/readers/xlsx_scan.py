"""A look through an .xlsx before calamine loads it.

calamine lays a sheet out in full, so one cell in a far corner would exhaust memory. It also gives a formula that
failed, or was never worked out, as a blank, which would pass for a value left out.
"""

import re
from collections.abc import Iterator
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

FailedCells = dict[tuple[int, int], str]


def scan_xlsx(path: Path, place: Place) -> dict[str, FailedCells]:
    """Refuses a workbook past the limits; gives each sheet's failed formulas by row and column, from 0."""
    with ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size(place, size, limits.WORKBOOK_UNPACKED_BYTES, "the workbook's unpacked size")
        limits.check_packing(place, size, path.stat().st_size)
        return {
            name: _scan_sheet(archive, member, place_of_sheet(place, name))
            for name, member in _sheet_members(archive)
        }


def _sheet_members(archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target") for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        if target := targets.get(link):
            yield sheet.get("name"), target[1:] if target.startswith("/") else f"xl/{target}"


def _scan_sheet(archive: ZipFile, member: str, place: Place) -> FailedCells:
    failed: FailedCells = {}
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
            failed[row - 1, column - 1] = error[1].decode() if error else "#N/A"
        elif _FORMULA.match(content) and not _VALUE.search(content) and b't="str"' not in attributes:
            raise InputError(
                f"{place}, cell {address[1].decode()}{row}: a formula has no stored result. "
                "Open the workbook in Excel and save it.",
                place.at(row, address[1].decode()),
            )
    return failed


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
