"""The fleet, and each unit's flying on every day of two years past and five to come.

Days are numbered from the opening readings. A unit that fails is repaired and flies on, so flying does not
depend on failures.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tests.simulated_operator.design import Design, Situation

OPENING, AS_OF = date(2023, 6, 30), date(2025, 6, 30)
TODAY = (AS_OF - OPENING).days
LAST_DAY = TODAY + 5 * 365
NEVER = 10**6


def date_of(day):
    return OPENING + timedelta(days=int(day))


MONTH_ENDS = np.array([day for day in range(TODAY + 1) if date_of(day + 1).day == 1])


def month_of(day):
    """From 1, for the first month on record."""
    return np.searchsorted(MONTH_ENDS, day)


@dataclass(frozen=True)
class Fleet:
    in_service: np.ndarray
    retired: np.ndarray
    """Each unit's last day, or `NEVER` if that is still to come."""
    ages: np.ndarray
    """Cycles since new at the end of each day: a row for a day, a column for a unit."""

    @property
    def size(self):
        return len(self.in_service)

    def ages_on(self, day):
        whole, part = int(day), day % 1
        return (1 - part) * self.ages[whole] + part * self.ages[whole + 1]


def fly(design: Design, random: np.random.Generator) -> Fleet:
    opening = _opening_ages(design, random)
    deliveries = _delivery_days(design, random)
    size = design.units + len(deliveries)
    per_day = design.cycles_per_month * 12 / 365.25 * random.uniform(0.75, 1.25, size)
    in_service = np.r_[-np.ceil(opening / per_day[: design.units]).astype(int), deliveries]

    days = np.arange(LAST_DAY + 1)[:, None]
    withdrawn = np.full(size, NEVER)
    if design.has(Situation.RETIREMENTS):
        early = (random.random(size) < 0.1) & (in_service < 0)
        withdrawn[early] = random.integers(1, TODAY, early.sum())
    flies = (days >= np.maximum(in_service, 1)) & (days <= withdrawn)
    if design.has(Situation.STORAGE):
        stored = (random.random(size) < 0.5) & (in_service < 0)
        back = TODAY - random.integers(60, 120, size)
        flies &= ~(stored & (days < back) & (days >= back - random.integers(180, 330, size)))

    # Up to two flights more or fewer than usual, rounded at random so that the mean holds.
    flights = np.floor(per_day + random.uniform(-1.5, 2.5, flies.shape)) * flies
    ages = np.minimum(np.r_[opening, np.zeros(len(deliveries))] + flights.cumsum(axis=0), design.retire_at)
    worn_out = np.where(ages[TODAY] >= design.retire_at, (ages < design.retire_at).sum(axis=0), NEVER)
    return Fleet(in_service, np.minimum(withdrawn, worn_out), ages)


def _opening_ages(design, random):
    oldest = 0.98 if design.has(Situation.RETIREMENTS) else 0.6
    share = random.uniform(0.02, oldest, design.units)
    if design.has(Situation.FEW_OLD):
        share = np.where(random.random(design.units) < 0.05, share * 0.1 + 0.9 * oldest, share / 2)
    return np.round(share * design.retire_at)


def _delivery_days(design, random):
    """A quarter of the fleet a year, from the start of the records until two years from now."""
    count = design.units if design.has(Situation.DELIVERIES) else 0
    return np.sort(random.integers(1, 2 * TODAY, count))
