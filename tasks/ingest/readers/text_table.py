"""Any table file as a header and rows of text, for tables that are not records."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from schemas.errors import InputError, Place
from schemas.headers import folded
from tasks.ingest.readers import limits
from tasks.ingest.readers.formats import open_sheets
from tasks.ingest.readers.non_records import furniture
from tasks.ingest.readers.numbers import NumberColumn, decimal_marks
from tasks.ingest.readers.sheet import Cells, Row, Sheet
from tasks.ingest.readers.tally import Tally, quoted

_INFINITY = ("inf", "+inf", "infinity", "∞")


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
            if text.lower() not in _INFINITY:
                raise InputError.at(
                    self.place.at(self.lines[position], self.header[column]),
                    f"{quoted(text)} {reason}. Write it as a plain number, with no thousands separator.",
                )
            values[position] = math.inf
        return values


def read_text_table(path: Path, *, name: str | None = None, known: Iterable[str] = ()) -> TextTable:
    """The one table of a file. `known` names, if the header may have them, help to tell it from a title."""
    name = name or path.name
    names = {folded(each) for each in known}
    with open_sheets(path, name, lambda cell: folded(cell) in names) as file:
        heads = [(sheet, head) for sheet in file.sheets() if (head := sheet.head())]
        if not heads:
            raise InputError(f"{name} is empty. Give a table with a header and rows.", Place(name))
        tables = [(sheet, head) for sheet, head in heads if any(_known(row, names) for row in head)] or heads
        if len(tables) > 1:
            parts = " and ".join(sheet.part for sheet, _ in tables)
            raise InputError(
                f"{name} holds several tables ({parts}). Save the one that is meant by itself.", Place(name)
            )
        sheet, head = tables[0]
        header = _header(head, names)
        notes = [
            f"{other.place}: passed over, as it has no such table." for other, _ in heads if other != sheet
        ]
        tally = Tally()
        tally.pass_over("rows above the header", [row.line for row in head if row.line < header.line])
        return _read(sheet, header, tally, notes, file.warnings + sheet.warnings)


def _known(row: Row, names: set[str]) -> int:
    return sum(folded(cell) in names for cell in row.cells)


def _header(head: list[Row], names: set[str]) -> Row:
    best = max(head, key=lambda row: _known(row, names))
    if _known(best, names):
        return best
    filled = [sum(map(bool, row.cells)) for row in head]
    usual = Counter(filled).most_common(1)[0][0]
    return next(row for row, count in zip(head, filled, strict=True) if count >= usual)


def _read(sheet: Sheet, header: Row, tally: Tally, notes: list[str], warnings: list[str]) -> TextTable:
    lines, rows, typed = [], [], []
    for block in sheet.blocks(header):
        kept = np.zeros(len(block.lines), dtype=bool)
        for position, cells in block.rows(np.arange(len(block.lines))):
            line, cells = int(block.lines[position]), [cell.strip() for cell in cells]
            first = next(filter(None, cells), "")
            if not first:
                continue
            if not first.replace(".", "").isdigit() and (what := furniture(cells, header.cells, [first])):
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
        decimal_marks(readers, None, sheet.separator),
    )
