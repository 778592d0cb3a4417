"""A host's flying up to any day, for the parts that come and go between its records."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetrisk.risk import DAYS_PER_MONTH
from schemas.flying import MOST_IN_A_DAY
from tasks.ages.fleet_ages import SHORTEST_RATE_DAYS, ClockAges
from tasks.ages.unit_days import (
    ROUNDING,
    day_of,
    first_from,
    in_millionths,
    last_up_to,
    month_of,
    pick,
    starts,
    unit_day,
    unit_of,
)
from warehouse.arrays import Floats, Integers

_LONGEST_LIFE_DAYS = 36_525


@dataclass(frozen=True)
class HostFlying:
    """Running totals that never fall, between which each host flew evenly. The last three are by unit."""

    unit_days: Integers
    flown: Floats
    first_day: Floats
    """The day after which its flying is on record, or NaN."""
    last_day: Floats
    per_day: Floats

    @classmethod
    def of(cls, ages: ClockAges, hosts: Integers, in_service: Floats, clock: str, today: int) -> Self:
        own = ClockAges(ages.series[np.isin(unit_of(ages.series.unit_days), hosts)], [], hosts[:0]).filled
        series = own.series
        unit_days, is_first = series.unit_days, starts(unit_of(series.unit_days))
        logged = np.where(is_first, series.logged, np.diff(series.logged, prepend=0))
        gained = np.where(is_first, np.minimum(logged, series.age), np.diff(series.age, prepend=0))

        # A day's amount was flown on its day, a month's return in its month, and the rest since the record before.
        month_before = month_of(unit_days) - 1
        before = np.where(is_first, month_before, np.roll(unit_days, 1))
        ends_month = month_of(unit_days + 1) == unit_days + 1
        is_logged = gained <= logged + ROUNDING
        is_return = ends_month & (unit_days - before >= SHORTEST_RATE_DAYS) & (logged > 0)
        is_a_day = is_logged & ~is_return & (logged <= MOST_IN_A_DAY[clock]) & ((logged > 0) | ~is_first)
        opens = np.where(is_logged & is_return, np.maximum(before, month_before), before)
        opens = np.where(is_a_day, unit_days - 1, np.where(is_first & (logged == 0), unit_days, opens))
        is_added = (opens < unit_days) & (is_first | (opens > before))

        first_day, last_day, per_day = np.full((3, len(in_service)), np.nan)
        first = unit_of(unit_days[is_first])
        first_day[first], last_day[first] = day_of(opens[is_first]), own.on(first, today)[1]
        per_day[first] = own.per_month(first, today) / DAYS_PER_MONTH

        # Before its records, a host flew evenly from new: since its entry into service, or else at its rate.
        earlier = (series.age - gained)[is_first]
        days = first_day[first] - in_service[first]
        days = np.where(days * MOST_IN_A_DAY[clock] >= earlier, days, np.ceil(earlier / per_day[first]))
        has_past = (earlier > 0) & (days >= 1)
        new_on = opens[is_first][has_past] - np.minimum(days[has_past], _LONGEST_LIFE_DAYS).astype(np.int64)

        points = np.concatenate([unit_days, opens[is_added], new_on])
        flown = np.concatenate([series.age, (series.age - gained)[is_added], np.zeros(len(new_on))])
        order = np.argsort(points, kind="stable")
        return cls(points[order], _never_falling(points[order], flown[order]), first_day, last_day, per_day)

    def through(self, hosts: Integers, days: Integers) -> Integers:
        """In millionths. After its last record a host flies on at its rate."""
        wanted = unit_day(hosts, days)
        before, after = last_up_to(self.unit_days, wanted), first_from(self.unit_days, wanted)
        since = np.where(before >= 0, wanted - self.unit_days[before], 0)
        before, is_past_end = np.where(before >= 0, before, after), after < 0
        step = np.maximum(self.unit_days[after] - self.unit_days[before], 1)
        rate = np.where(
            is_past_end, np.nan_to_num(self.per_day[hosts]), (self.flown[after] - self.flown[before]) / step
        )
        return in_millionths(pick(self.flown, before, 0.0) + rate * since)


def _never_falling(unit_days: Integers, flown: Floats) -> Floats:
    """A reading that takes flying back takes it from the days before."""
    values, rank = np.unique(flown, return_inverse=True)
    lifted = unit_of(unit_days) * len(values)
    return values[np.minimum.accumulate((rank + lifted)[::-1])[::-1] - lifted]
