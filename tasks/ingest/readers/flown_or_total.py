"""Checking a header's "flown" or "total" against the values under it. Mistaking one for the other ruins every age."""

import re
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from schemas.errors import InputError, Place
from schemas.flying import MOST_IN_A_DAY
from schemas.headers import folded
from schemas.records import CLOCKS, FLOWN
from tasks.ingest.readers.advice import remedy
from tasks.ingest.readers.dates import ORDER_NAMES, month_end, parse_day
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.tally import quoted

_ROWS_SAMPLED = 20_000
_UNITS_SAMPLED = 50
_RISES_THAT_LOOK_LIKE_TOTALS = 10


class _Shape(NamedTuple):
    """A step is a row with an earlier row of its unit. An excess is more than can be flown in its time."""

    rows: int
    steps: int
    rises: int
    falls: int
    excesses: int
    excess_steps: int
    excess_line: int | None
    fall_line: int | None
    months_on_first_day: int


def check_flown_or_total(
    connection: DuckDBPyConnection, sheets: list[int], rows: int, layout: Layout, place: Place
) -> list[str]:
    """Refuses a sheet whose values contradict its header, unless [columns] says that it is so; gives warnings."""
    _sample(connection, sheets, rows)
    shapes = {clock: _shape(connection, clock) for clock in CLOCKS if clock in layout.positions}
    connection.execute("DROP TABLE sampled")
    warnings = []
    for clock, shape in shapes.items():
        title = layout.title(clock)
        contradiction = _too_much_to_fly(shape) if clock in FLOWN else _too_unsteady_for_totals(shape)
        contradiction = contradiction or _like_minutes(layout, clock)
        if contradiction and clock not in layout.chosen:
            what_to_do = "Head it for what it holds: hours, minutes, cycles, total_hours or total_cycles"
            if other := _what_it_holds(shape, clock, layout):
                what_to_do = f"Head the column {other}, or say so {remedy(title, other)}"
            raise InputError.at(
                place,
                f"{quoted(title)} {contradiction}. {what_to_do}. If the header is right, name the column {clock} "
                "under [columns].",
            )
        if doubt := contradiction or (_doubt_of_flown(shape, clock) if clock in FLOWN else None):
            warnings.append(f"{place}: {quoted(title)} {doubt}.")
    return warnings


def _like_minutes(layout: Layout, clock: str) -> str | None:
    """Public sources give air time in minutes, which a few scattered legs would not show by their rate."""
    if (
        clock != "hours"
        or folded(layout.title(clock)) not in ("airtime", "airbornetime")
        or layout.is_by_month
    ):
        return None
    times, days = (layout.header.values(layout.positions[name]) for name in (clock, "date"))
    if not times or not all(re.fullmatch(r"\d{1,3}(\.0+)?", time) for time in times) or layout.in_minutes:
        return None
    if "day" not in layout.positions and all(map(_may_be_a_month, days)):
        return None
    if median(map(float, times)) <= MOST_IN_A_DAY["hours"]:
        return None
    return "should be a day's hours, but has whole numbers mostly over 24, as minutes would be"


def _may_be_a_month(text: str) -> bool:
    for order in ORDER_NAMES:
        with suppress(ValueError):
            if (day := parse_day(text, order)) and (day.date.day == 1 or day.date == month_end(day.date)):
                return True
    return False


def _what_it_holds(shape: _Shape, clock: str, layout: Layout) -> str | None:
    """None unless the values leave just one reading."""
    if clock not in FLOWN:
        return clock.removeprefix("total_")
    texts = layout.header.values(layout.positions[clock])
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 9]
    are_whole = clock == "hours" and not layout.in_minutes and len(numbers) == len(texts) > 0
    within_a_day = are_whole and max(numbers) <= 60 * MOST_IN_A_DAY["hours"]
    may_be_totals = 10 * shape.falls <= shape.steps and not layout.in_minutes
    if may_be_totals and not within_a_day:
        return f"total_{clock}"
    # 0110 may be an hour and ten minutes.
    are_minutes = are_whole and any(number % 100 >= 60 for number in numbers)
    return "minutes" if are_minutes and (not may_be_totals or "flight" in layout.positions) else None


def _sample(connection: DuckDBPyConnection, sheets: list[int], rows: int) -> None:
    """A header is right or wrong for all its rows, so in a large sheet the rows of some units tell."""
    of_sheet = f"FROM staged_utilisation WHERE sheet IN ({', '.join(map(str, sheets))})"
    if rows > _ROWS_SAMPLED:
        first_units = f"SELECT DISTINCT unit_id FROM ({of_sheet} LIMIT {_ROWS_SAMPLED}) ORDER BY unit_id"
        of_sheet += f" AND unit_id IN ({first_units} LIMIT {_UNITS_SAMPLED}) LIMIT {_ROWS_SAMPLED}"
    connection.execute(f"CREATE OR REPLACE TEMP TABLE sampled AS {of_sheet}")


def _shape(connection: DuckDBPyConnection, clock: str) -> _Shape:
    most = MOST_IN_A_DAY[clock.removeprefix("total_")]
    # A day's flying may run past midnight, hence one day more. A unit's first row may stand for a month.
    [counts] = connection.execute(f"""
        WITH steps AS (
            SELECT line, date, monthly, {clock} AS value, {clock} - lag({clock}) OVER unit AS change,
                value > {most} * (1 + greatest(
                    coalesce(date - lag(date) OVER unit, 31), CASE WHEN monthly OR value <= {most} * 31 AND
                    (day(date) = 1 OR date = last_day(date)) THEN 31 ELSE 1 END
                )) OR {clock in FLOWN} AND flight IS NOT NULL AND NOT monthly AND value > {most} AS is_excess
            FROM sampled WHERE {clock} IS NOT NULL
            WINDOW unit AS (PARTITION BY unit_id ORDER BY date, {clock if clock not in FLOWN else "line"})
        )
        SELECT count(*), count(change), count(*) FILTER (change > 0), count(*) FILTER (change < 0),
            count(*) FILTER (is_excess), count(change) FILTER (is_excess),
            min(line) FILTER (is_excess), min(line) FILTER (change < 0),
            count(*) FILTER (day(date) = 1 AND NOT monthly AND value > 2 * {most})
        FROM steps
    """).fetchall()
    return _Shape(*counts)


def _too_much_to_fly(shape: _Shape) -> str | None:
    excesses, rows = (shape.excess_steps, shape.steps) if shape.steps else (shape.excesses, shape.rows)
    if 2 * excesses <= rows:
        return None
    return (
        "should be amounts flown, but most are more than can be flown in the time, as totals or minutes "
        f"would be (see line {shape.excess_line})"
    )


def _too_unsteady_for_totals(shape: _Shape) -> str | None:
    if shape.falls < 2 or 4 * shape.falls < shape.steps or 2 * shape.excesses > shape.rows:
        return None
    return (
        "should be totals since new, but they are small and often fall, as amounts flown would "
        f"(see line {shape.fall_line})"
    )


def _doubt_of_flown(shape: _Shape, clock: str) -> str | None:
    if shape.excess_steps or 10 * shape.excesses > shape.rows > shape.steps + shape.excesses:
        return (
            f"has more than can be flown in the time (see line {shape.excess_line}). Check for a typing error"
        )
    if shape.rises == shape.steps >= _RISES_THAT_LOOK_LIKE_TOTALS:
        return f"was read as amounts flown, but only ever rises. If these are totals, head it total_{clock}"
    if 2 * shape.months_on_first_day > shape.rows:
        return (
            "looks like a month's flying, but was taken as flown by the first of the month, as it is dated. "
            'For monthly returns, head the dates "month"'
        )
    return None
