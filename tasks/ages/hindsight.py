"""When the flying was done that a reading shows and no other record holds."""

from dataclasses import replace

import numpy as np

from fleetrisk.life.weibull import Floats
from tasks.ages.age_series import AgeSeries
from tasks.ages.unit_days import ROUNDING, starts, unit_of
from warehouse.arrays import Integers


def in_hindsight(series: AgeSeries) -> AgeSeries:
    """Spreads such flying over the time since the reading before, first where the least is logged."""
    days, logged = np.diff(series.unit_days), np.diff(series.logged)
    was_read = (np.diff(unit_of(series.unit_days)) == 0) & ~np.isnan(series.reading[:-1])
    is_read = was_read & (np.diff(series.read_day) != 0)
    # A stretch is the steps from one reading to the next.
    stretch = np.cumsum(np.append(True, is_read | ~was_read))[:-1]
    unlogged = np.bincount(stretch, is_read * (np.diff(series.age) - logged)).astype(float)
    steps = np.flatnonzero(was_read & (unlogged[stretch] > ROUNDING))
    if is_read[steps].all():
        return series
    stretch = stretch[steps]
    added = _levelled(stretch, days[steps], logged[steps], unlogged)
    so_far, opens = np.cumsum(added), starts(stretch)
    so_far -= (so_far - added)[opens][np.cumsum(opens) - 1]
    age = series.age.copy()
    age[steps + 1] += so_far * ~is_read[steps]
    return replace(series, age=age)


def _levelled(stretch: Integers, days: Integers, logged: Floats, unlogged: Floats) -> Floats:
    """What each step gains when a stretch's slowest steps are all raised to one rate."""
    is_raised = np.ones(len(days), bool)
    while True:
        flown = unlogged[stretch] + np.bincount(stretch, logged * is_raised)[stretch]
        added = flown / np.bincount(stretch, days * is_raised)[stretch] * days - logged
        if (added[is_raised] >= 0).all():
            return added * is_raised
        is_raised &= added >= 0
