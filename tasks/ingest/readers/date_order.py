"""Whether a sheet writes the day or the month first."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from schemas.errors import InputError, Place
from tasks.ingest.readers.dates import EITHER_FIRST, MONTHS, ORDER_NAMES, date_part, parse_day
from tasks.ingest.readers.sheet import Cells
from tasks.ingest.readers.tally import quoted


@lru_cache(maxsize=1 << 15)
def _shows(text: str) -> tuple[str, ...]:
    """What a date written in numbers, with the year last, shows about the order."""
    try:
        parts = EITHER_FIRST.fullmatch(date_part(text))
    except ValueError:
        return ()
    if not parts:
        return ()
    readings = {}
    for order in ORDER_NAMES:
        with suppress(ValueError):
            readings[order] = parse_day(text, order)
    short_year = ("short year",) * (len(parts["y"]) == 2)
    if len(readings) == 2:
        return ("either" if readings["dmy"] != readings["mdy"] else "same", *short_year)
    return (*readings, *short_year)


def needs_an_order(text: str) -> bool:
    return "either" in _shows(text)


def _shows_as_cell(text: str) -> tuple[str, ...]:
    if not (parts := re.match(r"\d{4}-(\d\d)-(\d\d)", text)) or parts[1] == parts[2]:
        return ()
    return ("swappable cell" if int(parts[2]) <= 12 else "sure cell",)


class _Example(NamedTuple):
    line: int
    column: str
    text: str


@dataclass
class DateOrder:
    """The first example of each thing that a sheet's dates have shown so far."""

    setting: str | None
    is_stated: bool = False
    """Whether the setting comes from the header."""
    seen: dict[str, _Example] = field(default_factory=dict)

    def survey(self, column: str, cells: Cells, lines: np.ndarray) -> None:
        stored = set() if cells.typed is None else set(np.unique(cells.codes[cells.typed]).tolist())
        for code, text in enumerate(cells.distinct):
            for sign in _shows_as_cell(text) if code in stored else _shows(text):
                if sign not in self.seen:
                    self.seen[sign] = _Example(int(lines[np.argmax(cells.codes == code)]), column, text)

    @property
    def order(self) -> str | None:
        shown = [order for order in ORDER_NAMES if order in self.seen]
        return shown[0] if len(shown) == 1 else self.setting

    def check(self, place: Place) -> list[str]:
        """Refuses a sheet whose dates are in doubt; gives warnings."""
        self._refuse_swapped_cells(place)
        if self.order is None:
            self._refuse_unsettled(place)
        warnings = []
        if self.order and self.setting not in (None, self.order) and "either" in self.seen:
            line, _, text = self.seen[self.order]
            warnings.append(
                f"{place}: the dates were read {ORDER_NAMES[self.order]} although {self.setting} was "
                f"expected, because line {line} has {quoted(text)}. If that is a typing error, correct it "
                "and load again."
            )
        if (example := self.seen.get("short year")) and not self.is_stated:
            warnings.append(
                f"{place}, line {example.line}: in dates like {quoted(example.text)} the last two digits "
                "were taken for the year. If the year comes first, write it in full."
            )
        return warnings

    def _refuse_unsettled(self, place: Place) -> None:
        remedy = 'Set date_order = "dmy" or "mdy" in fleetrisk.toml, then put the file back in the inbox.'
        if "dmy" in self.seen and "mdy" in self.seen:
            first, second = self.seen["dmy"], self.seen["mdy"]
            raise InputError.at(
                place.at(column=first.column),
                f"line {first.line} has the day first ({quoted(first.text)}) and "
                f"line {second.line} the month ({quoted(second.text)}). {remedy} Rows in the other order "
                "then go to quarantine.",
            )
        if example := self.seen.get("either"):
            days = [parse_day(example.text, order) for order in ORDER_NAMES]
            readings = " or ".join(f"{day.date.day} {MONTHS[day.date.month - 1]}" for day in days if day)
            raise InputError.at(
                place.at(example.line, example.column),
                f"{quoted(example.text)} could be {readings}, and no other row settles it. {remedy}",
            )

    def _refuse_swapped_cells(self, place: Place) -> None:
        """Excel, set to the other order, converts just the dates that it can swap, and leaves the rest as text."""
        left_as_text = self.seen.get("dmy") or self.seen.get("mdy")
        cell = self.seen.get("swappable cell")
        if cell and left_as_text and not self.seen.keys() & {"sure cell", "either"}:
            raise InputError.at(
                place.at(cell.line, cell.column),
                f"Excel seems to have swapped day and month. "
                f"{quoted(cell.text)} is a date cell, as is every date whose day could be a month, while "
                f"{quoted(left_as_text.text)} on line {left_as_text.line} was left as text. Load the "
                "original export instead, or check each date and make them all date cells.",
            )


def about_mixed_cells(sheets: dict[Place, DateOrder]) -> list[str]:
    """Text dates on any sheet show that Excel may have been set to the other order."""
    if not any(dates.seen.keys() & ORDER_NAMES for dates in sheets.values()):
        return []
    return [
        f"{place}, line {cell.line}: some of the file's dates are text and some are date cells, such as "
        f"{quoted(cell.text)}. Check that Excel has not swapped day and month in those."
        for place, dates in sheets.items()
        if (cell := dates.seen.get("swappable cell"))
    ][:1]
