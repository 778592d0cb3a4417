"""The flying of months whose return is missing, where no later reading says what it was."""

from dataclasses import replace

import numpy as np

from fleetrisk.risk import DAYS_PER_MONTH
from tasks.ages.age_series import AgeSeries
from tasks.ages.oddities import GAP_DAYS
from tasks.ages.unit_days import dates_of, day_of, starts, unit_of

# A longer gap may well be storage, and flying that never was would thin out the failures in a fit.
MOST_MISSING_MONTHS = 3
# A return of over this many times the usual one covers the months before it too.
CATCHING_UP = 1.6
# One of under this share is a day's or a week's, and such records stop whenever the unit does.
_PART_OF_A_MONTH = 0.3
_DAYS_OFF_A_MONTH = 4


def with_missing_returns_flown(series: AgeSeries) -> AgeSeries:
    """A gap is flown at the mean rate of the returns on either side of it. `logged` stays as on record."""
    days, amount = np.diff(series.unit_days, prepend=0), np.diff(series.logged, prepend=0.0)
    unit = unit_of(series.unit_days)
    is_first = starts(unit)
    if not (~is_first & (days > GAP_DAYS)).any():
        return series
    amount[is_first] = series.logged[is_first]
    months = np.rint(days / DAYS_PER_MONTH)
    in_months = ~is_first & (np.abs(days - months * DAYS_PER_MONTH) <= _DAYS_OFF_A_MONTH) & (months > 0)
    is_reading = series.read_day == day_of(series.unit_days)

    def of_unit(values: np.ndarray) -> np.ndarray:
        return np.bincount(unit, values)[unit]

    flew_a_month = in_months & (months == 1) & (amount > 0)
    usual = of_unit(amount * flew_a_month) / np.maximum(of_unit(flew_a_month), 1)
    is_monthly = 2 * of_unit(flew_a_month) > of_unit(~is_first & (days <= GAP_DAYS) & (amount > 0))
    is_a_months = (amount == 0) | (amount >= _PART_OF_A_MONTH * usual) & (amount <= CATCHING_UP * usual)
    is_unbridged = series.read_day == series.read_day[np.roll(is_first, -1)][np.cumsum(is_first) - 1]
    follows_gap = in_months & (months > 1) & (months <= MOST_MISSING_MONTHS + 1) & is_monthly & is_a_months
    month = dates_of(day_of(series.unit_days)).astype("datetime64[M]")
    length = ((month + 1).astype("datetime64[D]") - month).astype(np.int64)
    daily = amount / length
    # A reading without an amount says nothing of its month's flying.
    before = np.where(np.roll(is_reading & (amount == 0) | ~is_a_months, 1), daily, np.roll(daily, 1))
    credit = (days - length) * (before + daily) / 2 * (follows_gap & is_unbridged & ~is_reading)
    so_far = np.cumsum(credit)
    return replace(series, age=series.age + (so_far - so_far[is_first][np.cumsum(is_first) - 1]))
