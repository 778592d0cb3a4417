"""Patterns in a unit's ages that a missing, mistyped or copied record would leave."""

from datetime import date

import numpy as np

from schemas.flying import MOST_IN_A_DAY
from tasks.ages.age_series import AgeSeries
from tasks.ages.unit_days import ROUNDING, Integers, day_number, day_of, last_up_to, stamp, starts, unit_of

# Longer than any month, so that a missing monthly return shows.
_GAP_DAYS = 45
_LONGEST_MONTH_DAYS = 31


def with_gaps(knots: AgeSeries, rate_window_days: int) -> Integers:
    """The units with a gap in their amounts flown that hides some of their age, or of their rate."""
    stamps = knots.stamps
    before = np.flatnonzero((np.diff(unit_of(stamps)) == 0) & (np.diff(stamps) > _GAP_DAYS))
    opening, after = knots[before], stamps[before + 1]
    last = knots[last_up_to(stamps, stamp(unit_of(after), day_number(date.max)))]
    is_open = np.isnan(last.reading) | (last.read_day < day_of(after))

    # Unlogged flying is shared among the gaps between two readings, though an old one may have been storage.
    is_first = starts(stamp(unit_of(after), opening.read_day))
    first_opened = opening.stamps[is_first][np.cumsum(is_first) - 1]
    has_unlogged = last.age - last.logged > opening.age - opening.logged + ROUNDING
    is_shared = ~is_first & has_unlogged & (last.stamps - first_opened > rate_window_days)

    hides_rate = (np.isnan(opening.reading) | is_shared) & (last.stamps - after < rate_window_days)
    return np.unique(unit_of(after)[is_open | hides_rate])


def with_impossible_flying(knots: AgeSeries, clock: str) -> Integers:
    """The units with more logged than can be flown since their last amount. Any amount may be a month's."""
    amounts = np.flatnonzero(starts(unit_of(knots.stamps)) | (np.diff(knots.logged, prepend=0) > 0))
    stamps, logged = knots.stamps[amounts], knots.logged[amounts]
    most = MOST_IN_A_DAY[clock] * (np.maximum(np.diff(stamps), _LONGEST_MONTH_DAYS) + 1)
    units = unit_of(stamps)
    return np.unique(units[1:][(np.diff(units) == 0) & (np.diff(logged) > most)])


def last_news(knots: AgeSeries, units: Integers, today: int, quoted: Integers) -> Integers:
    """The index of each unit's last knot, or −1, passing over `quoted` totals that repeat the age before."""
    at = last_up_to(knots.stamps, quoted)
    at = at[(at > 0) & (knots.stamps[at] == quoted)]
    follows_own = unit_of(knots.stamps[at - 1]) == unit_of(knots.stamps[at])
    is_repeat = np.zeros(len(knots.stamps) + 1, bool)
    is_repeat[at] = follows_own & (knots.age[at] - knots.age[at - 1] <= ROUNDING)
    last = last_up_to(knots.stamps, stamp(units, today))
    while is_repeat[last].any():
        last = last - is_repeat[last]
    return last
