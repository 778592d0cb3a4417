"""Tracing units' ages from their records, going no further back than is needed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from schemas.flying import MOST_IN_A_DAY
from tasks.ages.age_series import AgeSeries, Trace, trace
from tasks.ages.flown import Flown, flown_by_day
from tasks.ages.readings import distinct_readings
from tasks.ages.unit_days import day_number, day_of, in_millionths, unit_day, unit_of
from warehouse import ages as store
from warehouse.arrays import Integers

CLOCKS = tuple(MOST_IN_A_DAY)

# Bounds the memory that years of daily records take.
_UNITS_AT_ONCE = 400


@dataclass(frozen=True)
class Traced:
    """All that there is to know of these units' ages from `since` on."""

    units: Integers
    since: date
    clocks: dict[str, Trace]

    def covers(self, unit_days: Integers) -> NDArray[np.bool_]:
        return np.isin(unit_of(unit_days), self.units) & (day_of(unit_days) >= day_number(self.since))

    def worth_storing(self, clock: str, events: store.EventDays) -> AgeSeries:
        # The earlier ages that the trace began from show whether the first new one follows a gap.
        series = self.clocks[clock].series.thinned(events)
        return series[day_of(series.unit_days) >= day_number(self.since)]


def trace_units(
    connection: DuckDBPyConnection,
    unit_ids: NDArray[Any],
    units: Integers,
    since: date,
    until: date = date.max,
    wanted_until: date = date.max,
) -> Iterator[Traced]:
    """Traces from the month of `since` on, from the stored ages before it, on records dated up to `until`.

    The records differ from those behind the stored ages after `until`, or without it from `since` on.
    A doubtful reading can overturn earlier ones, so a unit that meets one is traced from its first record.
    """
    changed_from = since if until == date.max else until + timedelta(1)
    since = since.replace(day=1)
    if since > date.min and len(units):
        with store.choosing(connection, unit_ids, units):
            doubtful = store.units_with_doubts(connection, since, changed_from)
        settled = np.setdiff1d(units, doubtful)
        with store.choosing(connection, unit_ids, settled):
            clocks = _trace_chosen(connection, since, min(until, wanted_until))
        for each in clocks.values():
            set_aside = np.array([reading.unit for reading in each.set_aside], np.int64)
            doubtful = np.union1d(doubtful, np.union1d(set_aside, unit_of(each.late_readings)))
        settled = np.setdiff1d(units, doubtful)
        yield Traced(settled, since, {clock: _only(each, settled) for clock, each in clocks.items()})
        units = np.sort(doubtful)
    for start in range(0, len(units), _UNITS_AT_ONCE):
        some = units[start : start + _UNITS_AT_ONCE]
        with store.choosing(connection, unit_ids, some):
            clocks = _trace_chosen(connection, date.min, until)
        yield Traced(some, date.min, clocks)


def _trace_chosen(connection: DuckDBPyConnection, since: date, until: date) -> dict[str, Trace]:
    flown_rows = store.flown(connection, since, until)
    reading_rows = store.readings(connection, since, until)
    traces = {}
    for clock in CLOCKS:
        flown, readings = flown_on_clock(flown_rows, clock), readings_on_clock(reading_rows, clock)
        if since > date.min:
            earlier = AgeSeries.from_stored(store.stored_ages(connection, clock, last_before=since))
            flown, readings = _continuing(earlier, flown, readings)
        traces[clock] = trace(flown, distinct_readings(*readings), clock)
    return traces


def flown_on_clock(rows: store.Amounts, clock: str) -> Flown:
    rows = rows[~np.isnan(rows.on_clock(clock))]
    amounts = in_millionths(rows.on_clock(clock))
    return flown_by_day(unit_day(rows.unit, rows.day), amounts, rows.is_leg, rows.monthly, clock)


def readings_on_clock(rows: store.Totals, clock: str) -> list[Any]:
    """The arguments of `distinct_readings`."""
    rows = rows[~np.isnan(rows.on_clock(clock))]
    return [unit_day(rows.unit, rows.day), in_millionths(rows.on_clock(clock)), rows.logged, rows.failed]


def _continuing(earlier: AgeSeries, flown: Flown, readings: list[Any]) -> tuple[Flown, list[Any]]:
    """Stands each unit's history in for itself: its last reading, and all flown before and since."""
    flown_since = in_millionths(earlier.age) - in_millionths(np.nan_to_num(earlier.reading))
    was_read = ~np.isnan(earlier.reading)
    read = earlier[was_read]
    read_at = unit_day(unit_of(read.unit_days), read.read_day)
    flown_before = in_millionths(read.logged) - flown_since[was_read]
    unit_days = np.concatenate([read_at, earlier.unit_days, flown.unit_days])
    order = np.argsort(unit_days, kind="stable")
    amounts = np.concatenate([flown_before, flown_since, flown.amounts])
    flown = Flown(unit_days[order], amounts[order], flown.overlaps)
    logged = np.ones(len(read.unit_days), bool)
    stand_ins = read_at, in_millionths(read.reading), logged, ~logged
    return flown, [np.concatenate(pair) for pair in zip(stand_ins, readings, strict=True)]


def _only(whole: Trace, units: Integers) -> Trace:
    series = whole.series[np.isin(unit_of(whole.series.unit_days), units)]
    return Trace(series, [], whole.overlaps[np.isin(unit_of(whole.overlaps), units)], whole.late_readings[:0])
