"""Patterns in a unit's ages that a missing, mistyped or copied record would leave."""

from datetime import date

import numpy as np

from schemas.flying import MOST_IN_A_DAY
from tasks.ages.age_series import AgeSeries
from tasks.ages.unit_days import ROUNDING, day_number, day_of, last_up_to, starts, unit_day, unit_of
from warehouse.arrays import Integers

# Longer than any month, so that a missing monthly return shows.
GAP_DAYS = 45
LONGEST_MONTH_DAYS = 31


def with_gaps(series: AgeSeries, rate_window_days: int) -> Integers:
    """The units with a gap in their amounts flown that hides some of their age, or of their rate."""
    unit_days = series.unit_days
    before = np.flatnonzero((np.diff(unit_of(unit_days)) == 0) & (np.diff(unit_days) > GAP_DAYS))
    opening, after = series[before], unit_days[before + 1]
    last = series[last_up_to(unit_days, unit_day(unit_of(after), day_number(date.max)))]
    is_open = np.isnan(last.reading) | (last.read_day < day_of(after))

    # Unlogged flying is shared among the gaps between two readings, though an old one may have been storage.
    is_first = starts(unit_day(unit_of(after), opening.read_day))
    first_opened = opening.unit_days[is_first][np.cumsum(is_first) - 1]
    has_unlogged = last.age - last.logged > opening.age - opening.logged + ROUNDING
    is_shared = ~is_first & has_unlogged & (last.unit_days - first_opened > rate_window_days)

    hides_rate = (np.isnan(opening.reading) | is_shared) & (last.unit_days - after < rate_window_days)
    return np.unique(unit_of(after)[is_open | hides_rate])


def with_impossible_flying(series: AgeSeries, clock: str) -> Integers:
    """The units with more logged than can be flown since their last amount. Any amount may be a month's."""
    amounts = np.flatnonzero(starts(unit_of(series.unit_days)) | (np.diff(series.logged, prepend=0) > 0))
    unit_days, logged = series.unit_days[amounts], series.logged[amounts]
    most = MOST_IN_A_DAY[clock] * (np.maximum(np.diff(unit_days), LONGEST_MONTH_DAYS) + 1)
    units = unit_of(unit_days)
    return np.unique(units[1:][(np.diff(units) == 0) & (np.diff(logged) > most)])


def last_news(series: AgeSeries, units: Integers, today: int, quoted: Integers) -> Integers:
    """The index of each unit's last age, or −1, passing over `quoted` totals that repeat the age before."""
    at = last_up_to(series.unit_days, quoted)
    at = at[(at > 0) & (series.unit_days[at] == quoted)]
    follows_own = unit_of(series.unit_days[at - 1]) == unit_of(series.unit_days[at])
    is_repeat = np.zeros(len(series.unit_days) + 1, bool)
    is_repeat[at] = follows_own & (series.age[at] - series.age[at - 1] <= ROUNDING)
    last = last_up_to(series.unit_days, unit_day(units, today))
    while is_repeat[last].any():
        last = last - is_repeat[last]
    return last
