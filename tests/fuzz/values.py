"""Dates and numbers. One that is written whole must also read back as itself."""

from contextlib import contextmanager
from datetime import date, timedelta
from random import Random

import numpy as np
import pyarrow as pa

from schemas.errors import InputError
from tasks.ingest.readers.date_order import DateOrder
from tasks.ingest.readers.dates import is_date, parse_day, parse_moment, parse_year, with_year_in_full
from tasks.ingest.readers.numbers import NumberColumn, parse_number
from tasks.ingest.readers.sheet import Cells
from tests.fuzz.mutation import mutated

_DAYS = ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d-%b-%Y", "%d%b%Y", "%B %d, %Y", "%a, %d %B %Y", "%Y年%m月%d日")
_IN_ORDER = {"dmy": ("%d.%m.%Y", "%d/%m/%Y"), "mdy": ("%m/%d/%Y", "%m-%d-%Y")}
_OTHER_DATES = ("45716", "45716.5", "Feb 2025", "2025-02", "02/2025", "28-Feb-25", "1st of May 99", "2001")
_TIMES = ("", "", " 0:00:00", "T23:59:59.5Z", " 12:00:00 AM", " 9:30 pm", "T10:00+01:00")
_DATE_WORDS = ("feb", "sept", "t", "pm", "utc", "月", "下午", "/", "-", ":", "00", "99", "24:61")
_OTHER_NUMBERS = ("212:30", "212h30", "1 day, 2:03:04", "1900-01-02 03:00:00", "12 hrs", '="12"', "1.5E+03")
_NUMBER_WORDS = ("h", "cyc", "e", "E+", "-", "−", ":", ",", ".", "’", "000", " days ")


@contextmanager
def _refusing():
    """These parsers refuse with a ValueError, whose words end a sentence about the cell."""
    try:
        yield
    except ValueError as error:
        assert str(error).startswith(("is ", "could be ")), error
        raise InputError(str(error)) from error


def date_input(random: Random) -> tuple[str, str, date | None]:
    order = random.choice(list(_IN_ORDER))
    day = date(1930, 1, 1) + timedelta(days=random.randrange(60_000))
    text = day.strftime(random.choice((*_DAYS, *_IN_ORDER[order]))) + random.choice(_TIMES)
    if random.random() < 0.2:
        return text, order, day
    return mutated(random, random.choice((text, text, random.choice(_OTHER_DATES))), _DATE_WORDS), order, None


def parse_date(given: tuple[str, str, date | None]) -> None:
    text, order, expected = given
    if expected:
        assert parse_day(text, order) == (expected, False)
    is_date(with_year_in_full(text, "ymd"))
    parse_year(text)
    DateOrder(None).survey("date", Cells(pa.array([text])), np.array([2]))
    with _refusing():
        parse_moment(text, order)


def number_input(random: Random) -> tuple[str, str, float | None]:
    mark, decimals = random.choice(".,"), random.randrange(4)
    value = round(10 ** random.uniform(-2, 7), decimals)
    group = random.choice(("", " ", "'", "," if mark == "." else "."))
    text = f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})
    if random.random() < 0.2:
        return text, mark, value
    return mutated(random, random.choice((text, random.choice(_OTHER_NUMBERS))), _NUMBER_WORDS), mark, None


def parse_numbers(given: tuple[str, str, float | None]) -> None:
    text, mark, expected = given
    cells, column = Cells(pa.array([text])), NumberColumn("hours", hours=True)
    column.survey(cells, np.array([2]))
    in_a_column = column.read(cells, mark).values[0].as_py()
    if expected is not None:
        assert in_a_column == expected
    with _refusing():
        # A column has a quick way of its own.
        assert parse_number(text, mark) == in_a_column
