"""Dates, in the forms in which people and programs write them."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from tasks.ingest.readers.words import is_blank, parse_name

# Spelled out, because `calendar` follows the locale.
MONTHS = (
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
EITHER_FIRST = re.compile(rf"(\d\d?) ?[-/. ] ?(\d\d?) ?[-/. ] ?{_YEAR}")
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_CENTURY_TURNS_AT = 50
ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}


class Day(NamedTuple):
    """A date; a month alone is dated at its last day."""

    date: date
    is_month: bool = False


def _tidy(text: str) -> str:
    return (parse_name(text) or "").lower()


def date_part(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", _tidy(text))).strip()


@lru_cache(maxsize=1 << 15)
def parse_day(text: str, order: str | None) -> Day | None:
    if is_blank(text):
        return None
    text = date_part(text)
    with suppress(ValueError):
        if parts := EITHER_FIRST.fullmatch(text):
            day, month = (parts[2], parts[1]) if order == "mdy" else (parts[1], parts[2])
            return _day(parts["y"], month, day)
        if serial := _SERIAL.fullmatch(text):
            return Day(_EXCEL_EPOCH + timedelta(days=int(serial[1])))
        for form in _FORMS:
            if parts := form.fullmatch(text):
                return _day(parts["y"], parts["m"], parts.groupdict().get("d"))
    if order and EITHER_FIRST.fullmatch(text):
        raise ValueError(f"is not a date with the {ORDER_NAMES[order]}")
    raise ValueError("is not a date, such as 2025-01-31")


def parse_year(text: str) -> int | None:
    """A year that stands alone, as a build year does."""
    year = re.fullmatch(r"((?:19|2[01])\d\d)(?:[.,]0+|年)?", text.strip())
    return int(year[1]) if year else None


def order_stated_in(title: str) -> str | None:
    """As "mdy" in "Date (MM/DD/YYYY)"."""
    parts = re.search(
        r"(?<![a-z])(d|m|y)\1{0,3}[-/._](d|m|y)\2{0,3}[-/._](d|m|y)\3{0,3}(?![a-z])", title.lower()
    )
    return "".join(parts.groups()) if parts and len(set(parts.groups())) == 3 else None


def with_year_in_full(text: str, order: str) -> str:
    """Rewrites a date whose header puts the year first, which two digits would not show."""
    if not (parts := re.fullmatch(r"(\d{4}|\d\d)[-/.](\d\d?)[-/.](\d\d?)([ T].*)?", text.strip())):
        return text
    month, day = (parts[2], parts[3]) if order == "ymd" else (parts[3], parts[2])
    return f"{_full_year(parts[1])}-{month}-{day}"


def _full_year(text: str) -> int:
    year = int(text)
    return year if len(text) > 2 else year + (2000 if year < _CENTURY_TURNS_AT else 1900)


def is_date(text: str) -> bool:
    for order in ORDER_NAMES:
        with suppress(ValueError):
            return parse_day(text, order) is not None
    return False


def _day(year_text: str, month_text: str, day_text: str | None) -> Day:
    year = _full_year(year_text)
    named = [number for number, name in enumerate(MONTHS, 1) if name.lower().startswith(month_text)]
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
    if hour > 23 or minute > 59 or second > 59:
        raise ValueError("is not a date with a time of day, such as 2025-01-31 23:59")
    return datetime(day.date.year, day.date.month, day.date.day, hour, minute, second)
