"""Ages on the days that have a record: the last reading, plus what was flown since."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasks.ages.flown import Flown
from tasks.ages.readings import FlownAround, Readings, doubts
from tasks.ages.stamps import (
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
# Longer than any month, so that a missing monthly return shows.
GAP_DAYS = 45


@dataclass(frozen=True)
class Knots:
    """In order of unit and day."""

    stamps: Integers
    age: NDArray[np.float64]
    reading: NDArray[np.float64]
    """The reading that the age counts from; NaN before the unit's first."""
    read_day: Integers

    @classmethod
    def from_stored(cls, stored: dict[str, NDArray[Any]]) -> "Knots":
        stamps = stamp(stored["unit"], stored["day"])
        return cls(stamps, stored["age"], stored["reading"], stored["read_day"])[np.argsort(stamps)]

    @classmethod
    def merged(cls, parts: Sequence["Knots"]) -> "Knots":
        whole = cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))
        return whole[np.unique(whole.stamps, return_index=True)[1]]

    def __getitem__(self, rows: Any) -> "Knots":
        return Knots(self.stamps[rows], self.age[rows], self.reading[rows], self.read_day[rows])

    def thinned(self, events: Integers) -> "Knots":
        """Those worth storing: each month's last, both sides of a gap, and the last up to each event."""
        after_gap = np.diff(self.stamps, prepend=0) > LONGEST_UNMARKED_GAP_DAYS
        keep = after_gap | np.roll(after_gap | starts(month_of(self.stamps)), -1)
        at_events = last_up_to(self.stamps, events)
        keep[at_events[at_events >= 0]] = True
        return self[keep]

    def with_gaps_filled(self) -> "Knots":
        """A reading may show flying that no record holds. This spreads it over the gaps since the reading before."""
        days, gained = np.diff(self.stamps), np.diff(self.age)
        was_read = (np.diff(unit_of(self.stamps)) == 0) & ~np.isnan(self.reading[:-1])
        is_gap, is_read = was_read & (days > GAP_DAYS), was_read & (np.diff(self.read_day) != 0)
        if not (is_gap & ~is_read).any():
            return self
        # A stretch is the steps from one reading to the next.
        opens = np.append(True, (is_read | ~was_read)[:-1])
        stretch = np.cumsum(opens) - 1

        def in_stretch(values: NDArray[Any]) -> NDArray[Any]:
            return np.bincount(stretch, values)[stretch]

        is_logged = was_read & ~is_gap & ~is_read
        per_day = in_stretch(gained * is_logged) / np.maximum(in_stretch(days * is_logged), 1)
        unrecorded = in_stretch(is_read * np.maximum(gained - per_day * days * ~is_gap, 0))
        gap_days = days * is_gap
        so_far = np.cumsum(gap_days)
        share = (so_far - (so_far - gap_days)[opens][stretch]) / np.maximum(in_stretch(gap_days), 1)
        return replace(self, age=self.age + np.append(0, unrecorded * share * ~is_read))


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
    knots: Knots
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
    age = np.maximum(flown_through(stamps) + pick(unrecorded, anchor, 0), 0)
    return Trace(
        Knots(stamps, age / MILLIONTHS, pick(read, last) / MILLIONTHS, pick(day_of(read_at), last, 0)),
        [
            SetAside(int(readings.stamps[i]), readings.values[i] / MILLIONTHS, reasons[i])
            for i in sorted(reasons)
        ],
        flown.overlaps,
        merged(read_at[first[(last < 0) & (first >= 0)]]),
    )
