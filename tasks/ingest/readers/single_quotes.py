"""Text tables that quote with apostrophes, as OpenSky's and some databases' do. They are copied with usual quotes."""

import re
from collections import deque
from functools import partial
from itertools import islice
from pathlib import Path

from schemas.errors import Place
from tasks.ingest.readers import limits

_SEPARATORS = ",;\t|"
_LINES_LOOKED_AT = 200
_LINES_IN_A_CELL = 20


def with_double_quotes(path: Path, place: Place, scratch: Path) -> Path:
    """The file itself if it does not quote so, else a copy at `scratch` with the same lines."""
    with path.open(encoding="utf-8-sig", newline="\n") as file:
        start = [line.strip() for line in file.read(100_000).split("\n") if line.strip()][:_LINES_LOOKED_AT]
        if not (separator := _separator_of_quoted_cells(start)):
            return path
        file.seek(0)
        cell, plain_line = _patterns(re.escape(separator))
        lines, ahead = iter(partial(file.readline, limits.LINE_BYTES + 1), ""), deque[str]()
        with scratch.open("w", encoding="utf-8", newline="\n") as copy:
            while line := (ahead.popleft() if ahead else next(lines, "")):
                limits.check_size(place, len(line), limits.LINE_BYTES, "a line")
                if plain_line.fullmatch(line):
                    copy.write(line.replace("'", '"'))
                    continue
                ahead.extend(islice(lines, _LINES_IN_A_CELL - len(ahead)))
                copy.write(cell.sub(_requoted, _whole_row(line, ahead, cell)))
    return scratch


def _separator_of_quoted_cells(lines: list[str]) -> str | None:
    def count(separator: str, quote: str) -> int:
        edge = re.escape(separator)
        whole_cell = re.compile(
            rf"(?:^|{edge}) ?{quote}[^{quote}]*{quote} ?{edge}|{edge} ?{quote}[^{quote}]*{quote}$"
        )
        return sum(bool(whole_cell.search(line)) for line in lines if quote in line)

    separator = max(_SEPARATORS, key=lambda each: count(each, "'"))
    quoted = count(separator, "'")
    return separator if 2 * quoted >= len(lines) and quoted > count(separator, '"') else None


def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    end = rf" *(?:{separator}|\r?\n|\Z)"
    cell = (
        rf"""(?:^|(?<={separator})) *+(?:"(?:[^"\n]|"")*+"(?={end})"""
        rf"""|'(?P<text>(?:[^'\\]|''|\\'(?!{end})|\\|'(?!{end}))*+)(?P<closed>' *)?)"""
    )
    plain_cell = rf"""(?:'[^'"\\\n]*+'|[^'"{separator}\n]*+)"""
    return re.compile(cell), re.compile(rf"{plain_cell}(?:{separator}{plain_cell})*+\r?\n?")


def _whole_row(line: str, ahead: deque[str], cell: re.Pattern[str]) -> str:
    """Takes from `ahead` the lines that a cell runs on into, unless it never closes."""
    row = line
    for taken in range(len(ahead) + 1):
        if all(each["text"] is None or each["closed"] for each in cell.finditer(row)):
            for _ in range(taken):
                ahead.popleft()
            return row
        if taken == len(ahead) or ahead[taken].startswith("'") or len(row) > limits.CELL_CHARACTERS:
            break
        row += ahead[taken]
    return line


def _requoted(cell: re.Match[str]) -> str:
    if cell["text"] is None:
        return cell[0]
    text = re.sub(r"''|\\'", "'", cell["text"]).replace('"', '""')
    return f'"{text}"' if cell["closed"] else f'"{text}'
