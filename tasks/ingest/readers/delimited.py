"""CSV and its relatives. Arrow splits stretches in which each line is a whole row; Python's reader does the rest."""

import codecs
import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import Block, Cells, Row, Sheet, block_of

CHUNK_BYTES = 8 << 20
_ROWS_SPLIT_AT_ONCE = 50_000
_SEPARATORS = (",", ";", "\t", "|", "，")
_SNIFFED_BYTES = 200_000


class _Lines:
    """A file's lines, counted, to which lines read too far can be given back."""

    def __init__(self, file: BinaryIO, place: Place) -> None:
        self.file, self.place = file, place
        self.number = 0
        self.waiting: deque[bytes] = deque()
        self.taken: list[bytes] = []
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self.waiting.popleft() if self.waiting else self.rest_of_line()
        if not line:
            raise StopIteration
        self.number += 1
        self.taken.append(line)
        return line.decode()

    def rest_of_line(self) -> bytes:
        line = self.file.readline(limits.LINE_BYTES + 1)
        limits.check_size(self.place, len(line), limits.LINE_BYTES, "a line")
        return line

    def give_back(self, lines: list[bytes]) -> None:
        self.waiting.extendleft(reversed(lines))
        self.number -= len(lines)


class DelimitedSheet(Sheet):
    separator: str

    def __init__(self, file: str, part: str, path: Path, is_known: Callable[[str], bool]) -> None:
        super().__init__(file, part, self._all_rows)
        self.path = path
        with path.open("rb") as stream:
            start = stream.read(_SNIFFED_BYTES).decode("utf-8-sig", "ignore")
        self.separator = _separator(start, is_known)

    def _all_rows(self) -> Iterator[Row]:
        with self.path.open("rb") as file:
            yield from self._split(_Lines(file, self.place))

    def blocks(self, header: Row) -> Iterator[Block]:
        width = len(header.cells)
        with self.path.open("rb") as file:
            lines = _Lines(file, self.place)
            rows = self._split(lines)
            while next(rows).line < header.line:
                pass
            while True:
                while lines.waiting:
                    yield self.checked(block_of(self._waiting_rows(lines, rows, width), width))
                chunk = file.read(CHUNK_BYTES) + lines.rest_of_line()
                if not chunk:
                    return
                if block := self._whole_lines(chunk, lines.number + 1, width):
                    lines.number += len(block.lines)
                    yield self.checked(block)
                else:
                    lines.waiting.extend(chunk.splitlines(keepends=True))

    def _waiting_rows(self, lines: _Lines, rows: Iterator[Row], width: int) -> list[Row]:
        split: list[Row] = []
        while lines.waiting and len(split) * width < 10 * _ROWS_SPLIT_AT_ONCE:
            split.append(next(rows))
        return split

    def _whole_lines(self, chunk: bytes, first_line: int, width: int) -> Block | None:
        """The chunk as a block, if each of its lines is one row of the header's width."""
        has_quotes = b'"' in chunk
        if not self.separator.isascii() or (has_quotes and _may_hide_a_quote(chunk, self.separator)):
            return None
        names = [str(column) for column in range(width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(chunk),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk) + 1),
                arrow_csv.ParseOptions(
                    delimiter=self.separator, ignore_empty_lines=False, newlines_in_values=True
                ),
                arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        line_ends = np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))
        if table.num_rows != line_ends + (not chunk.endswith(b"\n")):
            return None
        columns = [
            Cells(column.chunk(0) if column.num_chunks == 1 else column.combine_chunks())
            for column in table.columns
        ]
        return Block(np.arange(first_line, first_line + table.num_rows), columns)

    def _split(self, lines: _Lines) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.separator, strict=True, skipinitialspace=True)
        while True:
            number, fault = lines.number + 1, ""
            lines.taken = []
            try:
                cells = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                cells, fault = self._first_line_alone(lines, number, error)
            if len(lines.taken) > 1 and self._swallows_rows(lines.taken, cells):
                cells, fault = self._first_line_alone(lines, number, None)
            if not lines.taken[-1].endswith((b"\n", b"\r")):
                self.unended_line = number
            yield Row(number, cells, fault)

    def _swallows_rows(self, taken: list[bytes], cells: list[str]) -> bool:
        """Whether a quoted cell runs over lines that are rows themselves, as between two stray quotation marks."""
        separators = len(cells) - 1
        return separators > 1 and all(line.count(self.separator.encode()) >= separators for line in taken)

    def _first_line_alone(self, lines: _Lines, number: int, error: csv.Error | None) -> tuple[list[str], str]:
        """Keeps a stray quotation mark from taking the next rows with it."""
        line, *others = lines.taken
        if "field limit" in str(error) and not others:
            raise limits.long_cell(self.place, number) from error
        if "end of data" in str(error) and not lines.taken[-1].endswith(b"\n") and not others:
            raise InputError.at(
                self.place.at(number), "the file ends inside quotation marks, as if cut off. Export it again."
            ) from error
        lines.give_back(others)
        lines.taken = [line]
        text = line.decode().replace("\r", " ").rstrip("\n ")
        if text.count('"') % 2 == 0 and len(text) <= limits.CELL_CHARACTERS:
            return next(csv.reader([text], delimiter=self.separator, skipinitialspace=True)), ""
        return text.split(self.separator), "has a quotation mark that is not closed"


def _may_hide_a_quote(chunk: bytes, separator: str) -> bool:
    """Arrow lets the last cell's quotes stay open, and does not see a quotation mark that follows a space."""
    last_line = chunk[chunk.rfind(b"\n", 0, -1) + 1 :]
    return last_line.count(b'"') % 2 == 1 or separator.encode() + b' "' in chunk


def _separator(start: str, is_known: Callable[[str], bool]) -> str:
    if declared := re.match(r'"?sep=([^\w"\r\n])"?\r?\n', start):
        return declared[1]
    lines = [line[: limits.CELL_CHARACTERS] for line in start.splitlines() if line.strip()]
    lines = lines[: 2 * limits.ROWS_ABOVE_HEADER]

    def merit(separator: str) -> tuple[int, int]:
        """Names found in one line; failing that, lines as wide as most, if a line of words heads them."""
        rows = [next(csv.reader([line], delimiter=separator)) for line in lines]
        known = max((sum(map(is_known, row[: limits.COLUMNS])) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        headed = {len(row) for row in rows if not any(re.fullmatch(r"[-\d.,; ]+", cell) for cell in row)}
        return known, max((count for width, count in widths.items() if width in headed), default=0)

    # Where nothing divides the header there is one column, and its commas are decimal commas.
    return max(("\x1f", *_SEPARATORS), key=merit)
