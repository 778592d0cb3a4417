"""Ages on the days that have a record: the last reading, plus what was flown since."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tasks.ages.flown import Flown
from tasks.ages.readings import FlownAround, Readings, doubts
from tasks.ages.unit_days import (
    MILLIONTHS,
    day_of,
    first_from,
    last_up_to,
    merged,
    month_of,
    pick,
    starts,
    unit_day,
    unit_of,
)
from warehouse.ages import EventDays, StoredAges
from warehouse.arrays import ArrayTable, Integers

LONGEST_UNMARKED_GAP_DAYS = 7


@dataclass(frozen=True)
class AgeSeries(ArrayTable):
    """In order of unit and day."""

    unit_days: Integers
    age: NDArray[np.float64]
    logged: NDArray[np.float64]
    """The sum of the amounts flown so far."""
    reading: NDArray[np.float64]
    """The reading that the age counts from; NaN before the unit's first."""
    read_day: Integers

    @classmethod
    def from_stored(cls, stored: StoredAges) -> "AgeSeries":
        unit_days = unit_day(stored.unit, stored.day)
        return cls(unit_days, stored.age, stored.logged, stored.reading, stored.read_day)[
            np.argsort(unit_days)
        ]

    @classmethod
    def merged(cls, parts: Sequence["AgeSeries"]) -> "AgeSeries":
        whole = cls.stacked(*parts)
        return whole[np.unique(whole.unit_days, return_index=True)[1]]

    def thinned(self, events: EventDays) -> "AgeSeries":
        """Those worth storing: each month's last, both sides of a gap, and the last up to each event.

        The next after a part's event shows whether the day lies within a month's return.
        """
        after_gap = np.diff(self.unit_days, prepend=0) > LONGEST_UNMARKED_GAP_DAYS
        keep = after_gap | np.roll(after_gap | starts(month_of(self.unit_days)), -1)
        days = unit_day(events.unit, events.day)
        at_events = np.append(
            last_up_to(self.unit_days, days), first_from(self.unit_days, days[events.for_part])
        )
        keep[at_events[at_events >= 0]] = True
        return self[keep]


@dataclass(frozen=True)
class SetAside:
    unit_day: int
    value: float
    reason: str

    @property
    def unit(self) -> int:
        return int(unit_of(np.array(self.unit_day)))


@dataclass(frozen=True)
class Trace:
    series: AgeSeries
    set_aside: list[SetAside]
    overlaps: Integers
    late_readings: Integers
    """First readings that came after flying was on record. Earlier ages are counted back from them."""


def trace(flown: Flown, readings: Readings, clock: str) -> Trace:
    running = np.cumsum(flown.amounts)
    is_first = starts(unit_of(flown.unit_days))
    running -= (running - flown.amounts)[is_first][np.cumsum(is_first) - 1]

    def flown_through(unit_days: Integers) -> Integers:
        return pick(running, last_up_to(flown.unit_days, unit_days), 0)

    around = FlownAround(flown_through(readings.unit_days - 1), flown_through(readings.unit_days))
    reasons = doubts(readings, around, clock)
    believed = np.ones(len(readings.unit_days), bool)
    believed[list(reasons)] = False
    read_at, read = readings.unit_days[believed], readings.values[believed]
    # A reading stands at the end of its day, so that day's flying is already in it.
    unrecorded = read - around.through[believed]

    unit_days = merged(flown.unit_days, read_at)
    last = last_up_to(read_at, unit_days)
    first = first_from(read_at, unit_days)
    anchor = np.where(last >= 0, last, last_up_to(read_at, pick(read_at, first, 0)))
    logged = flown_through(unit_days)
    age = np.maximum(logged + pick(unrecorded, anchor, 0), 0)
    reading, read_day = pick(read, last), pick(day_of(read_at), last, 0)
    return Trace(
        AgeSeries(unit_days, age / MILLIONTHS, logged / MILLIONTHS, reading / MILLIONTHS, read_day),
        [
            SetAside(int(readings.unit_days[i]), readings.values[i] / MILLIONTHS, reasons[i])
            for i in sorted(reasons)
        ],
        flown.overlaps,
        merged(read_at[first[(last < 0) & (first >= 0)]]),
    )
