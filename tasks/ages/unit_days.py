"""A unit-day is a unit's number and a day in one integer, so that one sorted array holds every history."""

from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warehouse.arrays import Integers

_DAY_BITS = 22
_DAYS_BEFORE_1970 = 720_000

# Amounts are summed in whole millionths, so that the sum does not depend on the order of arrival.
MILLIONTHS = 1_000_000
# Totals are rounded differently from one system to the next.
ROUNDING = 1


def unit_day(unit: Any, day: Any) -> Integers:
    return (np.asarray(unit, np.int64) << _DAY_BITS) + np.asarray(day, np.int64) + _DAYS_BEFORE_1970


def unit_of(unit_days: Integers) -> Integers:
    return unit_days >> _DAY_BITS


def day_of(unit_days: Integers) -> Integers:
    return (unit_days & ((1 << _DAY_BITS) - 1)) - _DAYS_BEFORE_1970


def month_of(unit_days: Integers) -> Integers:
    """The unit-day of the first day of the same unit's month."""
    days = day_of(unit_days)
    if not len(days):
        return unit_days
    # The calendar is slow, and there are far fewer days than records.
    calendar = dates_of(np.arange(days.min(), days.max() + 1))
    days_into_month = (calendar - calendar.astype("datetime64[M]")).astype(np.int64)
    return unit_days - days_into_month[days - days.min()]


def day_number(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def dates_of(days: Integers) -> NDArray[np.datetime64]:
    return days.astype("datetime64[D]")


def in_millionths(amounts: NDArray[np.float64]) -> Integers:
    return np.rint(amounts * MILLIONTHS).astype(np.int64)


def last_up_to(unit_days: Integers, wanted: Integers) -> Integers:
    """The index of the same unit's last unit-day on or before each one wanted, or −1."""
    if not len(unit_days):
        return np.full(len(wanted), -1)
    found = np.searchsorted(unit_days, wanted, side="right") - 1
    return np.where((found >= 0) & (unit_of(unit_days[found]) == unit_of(wanted)), found, -1)


def first_from(unit_days: Integers, wanted: Integers) -> Integers:
    """The index of the same unit's first unit-day on or after each one wanted, or −1."""
    if not len(unit_days):
        return np.full(len(wanted), -1)
    found = np.searchsorted(unit_days, wanted)
    is_own = unit_of(unit_days[np.minimum(found, len(unit_days) - 1)]) == unit_of(wanted)
    return np.where((found < len(unit_days)) & is_own, found, -1)


def pick(values: NDArray[Any], index: Integers, missing: Any = np.nan) -> NDArray[Any]:
    """The values at an index, and `missing` where it is −1."""
    return np.where(index >= 0, values[index], missing) if len(values) else np.full(len(index), missing)


def starts(groups: Integers) -> NDArray[np.bool_]:
    """True at the first of each run of equal values."""
    return np.diff(groups, prepend=groups[:1] - 1) != 0


def merged(*parts: Integers) -> Integers:
    """The distinct unit-days of sorted arrays, in order. `np.union1d` hashes them, at fifty times the cost."""
    unit_days = np.sort(np.concatenate(parts), kind="stable")
    return unit_days[starts(unit_days)]
