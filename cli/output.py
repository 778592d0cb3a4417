"""Printing. Results go to standard output, all else to standard error, and users' text stays text."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cli.options import Format
from tasks.publish.export import defused

# Control characters, and the marks that reorder text, could rewrite what the terminal shows.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_UNWRAPPED_WIDTH = 10_000


def console(stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _UNWRAPPED_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(message: str, style: str = "") -> None:
    """A line of results."""
    console().print(Text(printable(message), style))


def tell(message: str, style: str = "") -> None:
    """A line of progress, a warning or an error."""
    console(stderr=True).print(Text(printable(message), style), soft_wrap=True)


def warn(message: str) -> None:
    tell(f"warning: {message}", "yellow")


def print_json(document: Any) -> None:
    text = json.dumps(_jsonable(document), indent=2, ensure_ascii=False)
    print(_UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text))


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], output_format: Format, digits: int = 8
) -> None:
    if output_format is Format.json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif output_format is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(defused(printable(name)) for name in columns)
        writer.writerows([defused(_cell(value)) for value in row] for row in rows)
    else:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in columns:
            table.add_column(Text(printable(column)), overflow="fold")
        for row in rows:
            table.add_row(*(Text(f"{v:.{digits}g}" if isinstance(v, float) else _cell(v)) for v in row))
        print_table(table)


def print_table(table: Table) -> None:
    terminal = console()
    with terminal.capture() as captured:
        terminal.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        value = json.dumps(_jsonable(value), ensure_ascii=False)
    return "" if value is None else printable(str(value))


def _jsonable(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float | Decimal):
        # JSON has no infinity, and null would read as "not assessed".
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(float(value))
    if isinstance(value, date | datetime):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int) else str(value)
