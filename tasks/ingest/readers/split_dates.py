"""Dates whose year, month and day stand in columns of their own."""

import re
from contextlib import suppress

import pyarrow.compute as pc

from tasks.ingest.readers.dates import is_date, parse_day
from tasks.ingest.readers.sheet import Cells


def with_year(months: Cells, years: Cells) -> Cells:
    """Joins a month ("2", "Feb") to the year in the column beside it."""
    joined = pc.binary_join_element_wise(years.mapped(_whole).text, months.mapped(_whole).text, "-")
    lacks_year = months.where(lambda text: re.fullmatch(r"\d\d?(\.0+|月)?|[A-Za-z]{3,9}", text.strip()))
    return Cells(pc.if_else(lacks_year, joined, months.text), months.typed)


def with_day(months: Cells, days: Cells) -> Cells:
    return Cells(pc.binary_join_element_wise(months.text, days.text, "\0")).mapped(_joined)


def _joined(month_and_day: str) -> str:
    month, _, day = month_and_day.partition("\0")
    if not re.fullmatch(r"\d\d?", number := _whole(day)):
        if is_date(day):
            return day
    else:
        with suppress(ValueError):
            if first := parse_day(month, None):
                return f"{first.date.year:04}-{first.date.month:02}-{number:0>2}"
    # No date, and in particular no month.
    return f"{month} day {day}" if month.strip() or day.strip() else ""


def _whole(text: str) -> str:
    return re.sub(r"\.0+$", "", text.strip()).rstrip("年月日")
