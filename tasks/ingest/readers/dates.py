"""Dates, and whether a sheet writes the day or the month first."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from schemas.errors import InputError, Place
from tasks.ingest.readers.sheet import Cells
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.words import is_blank, parse_name

# Spelled out, because `calendar` follows the locale.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_TIME = re.compile(
    r"(?:t|,? |(?<=日))(?:[上下]午 ?)?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt|[-+]\d\d:?(?:\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY, _NAME, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"(?P<y>\d{4}|\d\d)"
_GAP = r"[-/., ]"
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?) ?[日号.]?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)?(?:\.0)?",
        r"(?P<y>\d{4}) ?[-/年m] ?(?P<m>\d\d?) ?(?:月份?)?",
        r"(?P<y>\d{4})\.(?P<m>\d\d)",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        rf"(?P<y>\d{{4}}){_GAP}*{_NAME}(?:{_GAP}*{_DAY})?",
        rf"{_DAY}(?: of)?{_GAP}*{_NAME}{_GAP}*{_YEAR}",
        rf"{_NAME}{_GAP}*{_DAY}{_GAP}+{_YEAR}",
        rf"{_NAME}[-/., ']*{_YEAR}",
    )
]
_EITHER_FIRST = re.compile(rf"(\d\d?) ?[-/. ] ?(\d\d?) ?[-/. ] ?{_YEAR}")
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_CENTURY_TURNS_AT = 50
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}


class Day(NamedTuple):
    """A date; a month alone is dated at its last day."""

    date: date
    is_month: bool = False


def _tidy(text: str) -> str:
    return (parse_name(text) or "").lower()


def _date_part(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", _tidy(text))).strip()


@lru_cache(maxsize=1 << 15)
def parse_day(text: str, order: str | None) -> Day | None:
    if is_blank(text):
        return None
    text = _date_part(text)
    with suppress(ValueError):
        if parts := _EITHER_FIRST.fullmatch(text):
            day, month = (parts[2], parts[1]) if order == "mdy" else (parts[1], parts[2])
            return _day(parts["y"], month, day)
        if serial := _SERIAL.fullmatch(text):
            return Day(_EXCEL_EPOCH + timedelta(days=int(serial[1])))
        for form in _FORMS:
            if parts := form.fullmatch(text):
                return _day(parts["y"], parts["m"], parts.groupdict().get("d"))
    if order and _EITHER_FIRST.fullmatch(text):
        raise ValueError(f"is not a date with the {_ORDER_NAMES[order]}")
    raise ValueError("is not a date, such as 2025-01-31")


def is_date(text: str) -> bool:
    for order in _ORDER_NAMES:
        with suppress(ValueError):
            return parse_day(text, order) is not None
    return False


def _day(year_text: str, month_text: str, day_text: str | None) -> Day:
    year = int(year_text)
    if len(year_text) == 2:
        year += 2000 if year < _CENTURY_TURNS_AT else 1900
    named = [number for number, name in enumerate(_MONTHS, 1) if name.lower().startswith(month_text)]
    month = named[0] if named else int(month_text)
    return Day(date(year, month, int(day_text))) if day_text else Day(month_end(date(year, month, 1)), True)


def month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def parse_moment(text: str, order: str | None) -> datetime | None:
    if (day := parse_day(text, order)) is None:
        return None
    hour = minute = second = 0
    if time := _TIME.search(_tidy(text)):
        hour, minute, second = (int(part or 0) for part in time.groups()[:3])
        hour = hour % 12 + 12 * (time[4] == "pm") if time[4] else hour
    return datetime(day.date.year, day.date.month, day.date.day, hour, minute, second)


@lru_cache(maxsize=1 << 15)
def _shows(text: str) -> tuple[str, ...]:
    """What a date written in numbers, with the year last, shows about the order."""
    if not (parts := _EITHER_FIRST.fullmatch(_date_part(text))):
        return ()
    readings = {}
    for order in _ORDER_NAMES:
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
    seen: dict[str, _Example] = field(default_factory=dict)

    def survey(self, column: str, cells: Cells, lines: np.ndarray) -> None:
        stored = set() if cells.typed is None else set(np.unique(cells.codes[cells.typed]).tolist())
        for code, text in enumerate(cells.distinct):
            for sign in _shows_as_cell(text) if code in stored else _shows(text):
                if sign not in self.seen:
                    self.seen[sign] = _Example(int(lines[np.argmax(cells.codes == code)]), column, text)

    @property
    def order(self) -> str | None:
        shown = [order for order in _ORDER_NAMES if order in self.seen]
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
                f"{place}: the dates were read {_ORDER_NAMES[self.order]} although {self.setting} was "
                f"expected, because line {line} has {quoted(text)}. If that is a typing error, correct it "
                "and load again."
            )
        if example := self.seen.get("short year"):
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
            days = [parse_day(example.text, order) for order in _ORDER_NAMES]
            readings = " or ".join(f"{day.date.day} {_MONTHS[day.date.month - 1]}" for day in days if day)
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
    if not any(dates.seen.keys() & _ORDER_NAMES for dates in sheets.values()):
        return []
    return [
        f"{place}, line {cell.line}: some of the file's dates are text and some are date cells, such as "
        f"{quoted(cell.text)}. Check that Excel has not swapped day and month in those."
        for place, dates in sheets.items()
        if (cell := dates.seen.get("swappable cell"))
    ][:1]
