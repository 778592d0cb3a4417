"""Amounts flown by day, counted once where a total and its parts are both on file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.flying import MOST_IN_A_DAY
from tasks.ages.unit_days import MILLIONTHS, day_of, month_of, starts
from warehouse.arrays import Integers

# Weekly returns can be as small as a day's, but there are never this many in a month.
_DAILY_RETURNS = 8
# A return may fall a little short of its own legs, as air time does of block time.
_NEARLY_ALL = 0.8


@dataclass(frozen=True)
class Flown:
    unit_days: Integers
    amounts: Integers
    overlaps: Integers
    """The unit-days of totals whose parts are on file too."""


def flown_by_day(
    unit_days: Integers, amounts: Integers, is_leg: NDArray[np.bool_], monthly: NDArray[np.bool_], clock: str
) -> Flown:
    """Where a total covers finer records, the larger of the two counts."""
    days, day_of_row = np.unique(unit_days, return_inverse=True)

    def by_day(rows: NDArray[np.bool_]) -> Integers:
        return np.bincount(day_of_row[rows], amounts[rows], len(days)).astype(np.int64)

    legs, totals, returns = by_day(is_leg), by_day(~is_leg & ~monthly), by_day(~is_leg & monthly)
    if not legs.any() and not returns.any() and totals.max(initial=0) <= MOST_IN_A_DAY[clock] * MILLIONTHS:
        # Days alone have nothing to overlap.
        return Flown(days, totals, days[:0])
    first_of_month = month_of(days)
    opens_month = starts(first_of_month)
    month, openings = np.cumsum(opens_month) - 1, np.flatnonzero(opens_month)

    def in_month(values: NDArray[Any]) -> Integers:
        return np.add.reduceat(values, openings, dtype=np.int64)[month]

    is_only_total = (in_month(totals > 0) == 1) & (in_month(legs) > legs)
    spans_days = (totals > MOST_IN_A_DAY[clock] * MILLIONTHS) | (
        is_only_total & (totals >= _NEARLY_ALL * in_month(legs))
    )
    long_totals, day_totals = totals * spans_days, totals * ~spans_days
    daily = np.maximum(legs, day_totals)

    # A total that spans days covers the month up to its date, or all of it when dated on the first.
    last_long = np.full(len(days), -1)
    np.maximum.at(last_long, month[spans_days], np.flatnonzero(spans_days))
    last_long = last_long[month]
    on_the_first = day_of(days[last_long]) == day_of(first_of_month)
    is_covered = (last_long >= 0) & (on_the_first | (np.arange(len(days)) <= last_long))
    covered = in_month(np.where(in_month(day_totals > 0) >= _DAILY_RETURNS, daily, legs) * is_covered)
    is_last_long = np.arange(len(days)) == last_long
    beyond_parts = np.maximum(in_month(long_totals) - covered, 0) * is_last_long
    flown = daily + np.where(covered > 0, beyond_parts, long_totals)

    overlaps = (
        (legs > 0) & (day_totals > 0) | is_last_long & (covered > 0) | (returns > 0) & (in_month(flown) > 0)
    )
    flown += np.where(returns > 0, np.maximum(returns - in_month(flown), 0), 0)
    return Flown(days, flown, days[overlaps])
