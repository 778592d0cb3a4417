"""What every format is opened into: a sheet, whose rows come as blocks of text columns."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.errors import Place
from tasks.ingest.readers import limits

_CELLS_IN_BLOCK = 500_000


class Row(NamedTuple):
    """`fault` says why the format could not split the line into cells."""

    line: int
    cells: list[Any]
    fault: str = ""


class Header(NamedTuple):
    """A row taken for the header, with the text above it and the first rows below. `is_whole` if they are all."""

    line: int
    cells: list[str]
    titles: str
    below: list[list[str]]
    is_whole: bool

    @classmethod
    def at(cls, row: Row, head: list[Row]) -> "Header":
        titles = "\n".join(",".join(each.cells) for each in head if each.line < row.line)
        below = [each.cells for each in head if each.line > row.line]
        return cls(row.line, row.cells, titles, below, len(head) <= limits.ROWS_ABOVE_HEADER)

    @property
    def row(self) -> Row:
        return Row(self.line, self.cells)

    def values(self, position: int) -> list[str]:
        """A column's first values, leaving out blanks, totals and footers."""
        rows = [
            row for row in self.below if position < len(row) and sum(map(bool, row)) > 1 and row != self.cells
        ]
        cells = (row[position] for row in rows if not next(filter(None, row)).lower().startswith("total"))
        return [cell for cell in cells if cell.lower() not in ("", "-", "na", "n/a", "null")]


@dataclass
class Cells:
    """A column of a block; a blank is "". `typed` marks what the file stores as a number or a date, not as text."""

    text: pa.Array
    typed: np.ndarray | None = None

    @cached_property
    def _encoded(self) -> pa.DictionaryArray:
        return self.text.dictionary_encode()

    @cached_property
    def distinct(self) -> list[str]:
        return self._encoded.dictionary.to_pylist()

    @cached_property
    def codes(self) -> np.ndarray:
        """Each row's position in `distinct`. Ids and dates repeat, so each is read once, not once a row."""
        return self._encoded.indices.to_numpy()

    def mapped(self, function: Callable[[str], str]) -> "Cells":
        return Cells(pa.array(map(function, self.distinct), pa.string()).take(self.codes), self.typed)

    def where(self, test: Callable[[str], Any]) -> np.ndarray:
        passes = np.array([bool(test(text)) for text in self.distinct], dtype=bool)
        return passes[self.codes] if passes.any() else np.zeros(len(self.text), dtype=bool)


@dataclass
class Block:
    """Rows under a header. `faults` and `short` go by position in the block; `short` counts a row's cells."""

    lines: np.ndarray
    columns: list[Cells]
    faults: dict[int, str] = field(default_factory=dict)
    overflow: dict[int, list[str]] = field(default_factory=dict)
    short: dict[int, int] = field(default_factory=dict)

    def rows(self, positions: np.ndarray) -> Iterator[tuple[int, list[str]]]:
        columns = [column.text.take(positions).to_pylist() for column in self.columns]
        for position, *cells in zip(positions.tolist(), *columns, strict=True):
            yield position, cells + self.overflow.get(position, [])


class Sheet:
    """One table of a file. `part` names it within the file, and `place` in messages; it can be read again."""

    separator: str | None = None
    # The line that a text file ends on without a line end, as one that was cut off does.
    unended_line: int | None = None

    def __init__(
        self, file: str, part: str, rows: Callable[[], Iterable[Row]], name: str | None = None
    ) -> None:
        self.part = part
        self.place = place_of(file, part, name)
        self.rows = rows
        # By column, the lines whose cells only repeat a merged cell above.
        self.merged: dict[int, set[int]] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def head(self) -> list[Row]:
        """The first rows that are not blank, as text; the header is among them."""
        filled = (row for row in self.rows() if any(text_of(cell).strip() for cell in row.cells))
        head = []
        for row in islice(filled, limits.ROWS_ABOVE_HEADER + 1):
            limits.check_columns(self.place, len(row.cells))
            head.append(Row(row.line, [text_of(cell).strip() for cell in row.cells], row.fault))
        return head

    def blocks(self, header: Row) -> Iterator[Block]:
        below = (row for row in self.rows() if row.line > header.line)
        while rows := list(islice(below, _CELLS_IN_BLOCK // len(header.cells))):
            yield self.checked(block_of(rows, len(header.cells)))

    def checked(self, block: Block) -> Block:
        for column in block.columns:
            if (pc.max(pc.binary_length(column.text)).as_py() or 0) > limits.CELL_CHARACTERS:
                too_long = pc.greater(pc.utf8_length(column.text), limits.CELL_CHARACTERS)
                if (position := pc.index(too_long, True).as_py()) >= 0:
                    raise limits.long_cell(self.place, block.lines[position])
        return block


def place_of(file: str, part: str = "", sheet: str | None = None) -> Place:
    return Place(file, sheet, part=part or None)


def place_of_sheet(workbook: Place, name: str) -> Place:
    return replace(workbook, sheet=name, part=", ".join(filter(None, (workbook.part, f'sheet "{name}"'))))


def block_of(rows: list[Row], width: int) -> Block:
    block = Block(np.array([row.line for row in rows], dtype=np.int64), [])
    grid = []
    for position, (_, cells, fault) in enumerate(rows):
        if len(cells) < width:
            block.short[position] = len(cells)
            cells = cells + [""] * (width - len(cells))
        elif len(cells) > width:
            extra = [text_of(cell) for cell in cells[width:]]
            if any(cell.strip() for cell in extra):
                block.overflow[position] = extra
                fault = fault or (
                    f"has {len(cells)} cells under a header of {width}; put quotation marks around "
                    "text that holds the separator"
                )
            cells = cells[:width]
        if fault:
            block.faults[position] = fault
        grid.append(cells)
    block.columns = [_cells_of(column) for column in zip(*grid, strict=True)]
    return block


def _cells_of(values: tuple[Any, ...]) -> Cells:
    if set(map(type, values)) == {str}:
        return Cells(pa.array(values, pa.string()))
    typed = np.array([not (value is None or isinstance(value, str)) for value in values])
    return Cells(pa.array([text_of(value) for value in values], pa.string()), typed)


def text_of(value: Any) -> str:
    """A stored value, written the one way that cannot be misread."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        case float() if abs(value) >= 1e15:
            return f"{value:.15E}"
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' * (value < timedelta())}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case list() | dict():
            return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
