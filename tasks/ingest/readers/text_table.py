"""Any table file as a header and rows of text, for tables that are not records."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.formats import open_sheets
from tasks.ingest.readers.non_records import furniture
from tasks.ingest.readers.numbers import NumberColumn, decimal_marks, parse_number
from tasks.ingest.readers.sheet import Cells, Row, Sheet
from tasks.ingest.readers.tally import Tally, quoted
from tasks.ingest.readers.words import is_blank

_INFINITE = dict.fromkeys(("inf", "+inf", "infinity", "∞"), math.inf) | dict.fromkeys(
    ("-inf", "-infinity"), -math.inf
)
# How Minitab, JMP and SAS write a missing value.
_MISSING = ("*", ".", "•")


def is_missing(cell: str) -> bool:
    return cell in _MISSING or is_blank(cell)


def is_number(cell: str) -> bool:
    try:
        parse_number(cell, ".")
    except ValueError:
        return cell.lower() in _INFINITE
    return True


@dataclass(frozen=True)
class TextTable:
    """`rows` are as wide as `header`, trimmed, with "" for a blank. `notes` say what was passed over."""

    place: Place
    header: list[str]
    lines: list[int]
    rows: list[list[str]]
    notes: list[str]
    warnings: list[str]
    _cells: list[Cells]
    _columns: list[NumberColumn]
    _marks: dict[str, str | None]

    @property
    def name(self) -> str:
        return str(self.place)

    def numbers(self, column: int) -> list[float | None]:
        """A column's numbers, None where blank. A cell that is no number, or could be two, is an InputError."""
        reader = self._columns[column]
        parsed = reader.read(self._cells[column], self._marks[reader.name])
        values = parsed.values.to_pylist()
        for position, reason in parsed.errors.items():
            text = self.rows[position][column]
            if text.lower() not in _INFINITE and text not in _MISSING:
                raise InputError.at(
                    self.place.at(self.lines[position], self.header[column]),
                    f"{quoted(text)} {reason}. Write it as a plain number, with no thousands separator.",
                )
            values[position] = _INFINITE.get(text.lower())
        return values


def read_text_table(
    path: Path,
    *,
    name: str | None = None,
    is_known: Callable[[str], bool] = lambda cell: False,
    decimal_mark: str | None = None,
) -> TextTable:
    """The one table of a file. Known names tell its header from a title; `decimal_mark` is a last resort."""
    name = name or path.name
    with open_sheets(path, name, is_known) as file:
        heads = [(sheet, head) for sheet in file.sheets() if (head := sheet.head())]
        if not heads:
            raise InputError(f"{name} is empty. Give a table with a header and rows.", Place(name))
        tables = [
            (sheet, head) for sheet, head in heads if any(_known(row, is_known) for row in head)
        ] or heads
        if len(tables) > 1:
            parts = " and ".join(sheet.part for sheet, _ in tables)
            raise InputError(
                f"{name} holds several tables ({parts}). Save the one that is meant by itself.", Place(name)
            )
        sheet, head = tables[0]
        header = _header(head, is_known, sheet.place)
        notes = [
            f"{other.place}: passed over, as it has no such table." for other, _ in heads if other != sheet
        ]
        tally = Tally()
        tally.pass_over("rows above the header", [row.line for row in head if row.line < header.line])
        return _read(sheet, header, tally, notes, file.warnings + sheet.warnings, decimal_mark)


def _known(row: Row, is_known: Callable[[str], bool]) -> int:
    """A row with a number in it is data, though its status may be a column's name too."""
    return 0 if any(map(is_number, row.cells)) else sum(map(is_known, row.cells))


def _header(head: list[Row], is_known: Callable[[str], bool], place: Place) -> Row:
    filled = [sum(map(bool, row.cells)) for row in head]
    usual = Counter(filled).most_common(1)[0][0]
    # Of rows with as many names, a header is wider than a title.
    header = max(head, key=lambda row: (_known(row, is_known), sum(map(bool, row.cells)) >= usual))
    if not _known(header, is_known):
        header = next(row for row, count in zip(head, filled, strict=True) if count >= usual)
    for row in head:
        cells = list(filter(None, row.cells))
        is_data = is_number(cells[0]) and len(cells) >= usual and 2 * sum(map(is_number, cells)) >= len(cells)
        if row.line <= header.line and is_data:
            raise InputError.at(
                place.at(row.line),
                "this row of numbers has no header above it. Add one, such as time, status.",
            )
    return header


def _read(
    sheet: Sheet, header: Row, tally: Tally, notes: list[str], warnings: list[str], decimal_mark: str | None
) -> TextTable:
    lines, rows, typed = [], [], []
    for block in sheet.blocks(header):
        kept = np.zeros(len(block.lines), dtype=bool)
        for position, cells in block.rows(np.arange(len(block.lines))):
            line, cells = int(block.lines[position]), [cell.strip() for cell in cells]
            first = next(filter(None, cells), "")
            if not first:
                continue
            may_dress = not first.replace(".", "").isdigit() and not (
                first in _MISSING and any(map(is_number, cells))
            )
            if may_dress and (what := furniture(cells, header.cells, [first])):
                tally.pass_over(what, [line], first)
            elif position in block.faults:
                raise InputError.at(sheet.place.at(line), f"the row {block.faults[position]}. Correct it.")
            else:
                tally.doubt(
                    "rows with too few cells were filled with blanks", [line] * (position in block.short)
                )
                kept[position] = True
                lines.append(line)
                rows.append(cells)
        typed.append(np.array([kept & False if c.typed is None else c.typed for c in block.columns])[:, kept])
        if len(rows) > limits.TEXT_TABLE_ROWS:
            raise InputError.at(
                sheet.place, f"it has over the limit of {limits.TEXT_TABLE_ROWS:,} rows. Group them."
            )
    used = [n for n, name in enumerate(header.cells) if name or any(row[n] for row in rows)]
    stored = np.hstack(typed) if typed else np.zeros((len(header.cells), 0), dtype=bool)
    columns = [Cells(pa.array([row[n] for row in rows], pa.string()), stored[n]) for n in used]
    readers = [NumberColumn(str(n), hours=True) for n in used]
    for reader, column in zip(readers, columns, strict=True):
        reader.survey(column, np.array(lines))
    return TextTable(
        sheet.place,
        [header.cells[n] for n in used],
        lines,
        rows if len(used) == len(header.cells) else [[row[n] for n in used] for row in rows],
        notes + tally.notes(sheet.place),
        warnings + tally.warnings(sheet.place),
        columns,
        readers,
        {name: mark or decimal_mark for name, mark in decimal_marks(readers, None, sheet.separator).items()},
    )
