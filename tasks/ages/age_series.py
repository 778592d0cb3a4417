"""Ages on the days that have a record: the last reading, plus what was flown since."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasks.ages.flown import Flown
from tasks.ages.readings import FlownAround, Readings, doubts
from tasks.ages.unit_days import (
    MILLIONTHS,
    Integers,
    day_of,
    first_from,
    last_up_to,
    merged,
    month_of,
    pick,
    stamp,
    starts,
    unit_of,
)

LONGEST_UNMARKED_GAP_DAYS = 7


@dataclass(frozen=True)
class AgeSeries:
    """In order of unit and day."""

    stamps: Integers
    age: NDArray[np.float64]
    logged: NDArray[np.float64]
    """The sum of the amounts flown so far."""
    reading: NDArray[np.float64]
    """The reading that the age counts from; NaN before the unit's first."""
    read_day: Integers

    @classmethod
    def from_stored(cls, stored: dict[str, NDArray[Any]]) -> "AgeSeries":
        stamps = stamp(stored["unit"], stored["day"])
        return cls(stamps, *(stored[each.name] for each in fields(cls)[1:]))[np.argsort(stamps)]

    @classmethod
    def merged(cls, parts: Sequence["AgeSeries"]) -> "AgeSeries":
        whole = cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))
        return whole[np.unique(whole.stamps, return_index=True)[1]]

    def __getitem__(self, rows: Any) -> "AgeSeries":
        return AgeSeries(*(getattr(self, each.name)[rows] for each in fields(self)))

    def thinned(self, events: Integers) -> "AgeSeries":
        """Those worth storing: each month's last, both sides of a gap, and the last up to each event."""
        after_gap = np.diff(self.stamps, prepend=0) > LONGEST_UNMARKED_GAP_DAYS
        keep = after_gap | np.roll(after_gap | starts(month_of(self.stamps)), -1)
        at_events = last_up_to(self.stamps, events)
        keep[at_events[at_events >= 0]] = True
        return self[keep]


@dataclass(frozen=True)
class SetAside:
    stamp: int
    value: float
    reason: str

    @property
    def unit(self) -> int:
        return int(unit_of(np.array(self.stamp)))


@dataclass(frozen=True)
class Trace:
    knots: AgeSeries
    set_aside: list[SetAside]
    overlaps: Integers
    late_readings: Integers
    """First readings that came after flying was on record. Earlier ages are counted back from them."""


def trace(flown: Flown, readings: Readings, clock: str) -> Trace:
    running = np.cumsum(flown.amounts)
    is_first = starts(unit_of(flown.stamps))
    running -= (running - flown.amounts)[is_first][np.cumsum(is_first) - 1]

    def flown_through(stamps: Integers) -> Integers:
        return pick(running, last_up_to(flown.stamps, stamps), 0)

    around = FlownAround(flown_through(readings.stamps - 1), flown_through(readings.stamps))
    reasons = doubts(readings, around, clock)
    believed = np.ones(len(readings.stamps), bool)
    believed[list(reasons)] = False
    read_at, read = readings.stamps[believed], readings.values[believed]
    # A reading stands at the end of its day, so that day's flying is already in it.
    unrecorded = read - around.through[believed]

    stamps = merged(flown.stamps, read_at)
    last = last_up_to(read_at, stamps)
    first = first_from(read_at, stamps)
    anchor = np.where(last >= 0, last, last_up_to(read_at, pick(read_at, first, 0)))
    logged = flown_through(stamps)
    age = np.maximum(logged + pick(unrecorded, anchor, 0), 0)
    reading, read_day = pick(read, last), pick(day_of(read_at), last, 0)
    return Trace(
        AgeSeries(stamps, age / MILLIONTHS, logged / MILLIONTHS, reading / MILLIONTHS, read_day),
        [
            SetAside(int(readings.stamps[i]), readings.values[i] / MILLIONTHS, reasons[i])
            for i in sorted(reasons)
        ],
        flown.overlaps,
        merged(read_at[first[(last < 0) & (first >= 0)]]),
    )
