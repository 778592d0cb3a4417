"""The shop visits on record: each unit's last, and the intervals between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fleetrisk.life.weibull import Floats
from tasks.ages.unit_days import ROUNDING, last_up_to, pick, starts, unit_day
from tasks.evidence.facts import CaseFacts
from tasks.evidence.tables import FAILURES, places_in
from warehouse.arrays import Mask

# Hours or cycles. A visit so soon after a failure was for it, and says only that the planned one was later.
_FLYING_TO_THE_SHOP = 100


@dataclass(frozen=True)
class Visits:
    last_age: Floats
    """For each unit of the facts; zero if it has had none."""
    last_on: NDArray[np.datetime64]
    intervals: Floats
    is_complete: Mask
    """False for an interval that is still open, or that a failure ended."""


def visits_of(mode: str, facts: CaseFacts) -> Visits:
    units, events = facts.units, facts.events
    visits = events[(events.kind == "shop_visit") & (events.mode == mode)]
    unit = places_in(units.unit_id, visits.unit_id)
    order = np.lexsort((visits.day, unit))
    unit, visits = unit[order], visits[order]
    intervals = visits.age - np.where(starts(unit), 0, np.roll(visits.age, 1))

    failures = events[np.isin(events.kind, FAILURES)]
    failed = unit_day(places_in(units.unit_id, failures.unit_id), failures.day)
    in_turn = np.argsort(failed, kind="stable")
    last_failure = last_up_to(failed[in_turn], unit_day(unit, visits.day))
    follows_failure = visits.age - pick(failures.age[in_turn], last_failure, -np.inf) <= _FLYING_TO_THE_SHOP

    last_age, last_day = np.zeros(len(units)), np.full(len(units), np.nan)
    last_age[unit], last_day[unit] = visits.age, visits.day
    intervals = np.append(intervals, units.recorded_age - last_age)
    is_complete = np.append(~follows_failure, np.zeros(len(units), bool))
    # Two records with no flying between them are one visit.
    counts = intervals > ROUNDING
    return Visits(last_age, last_day.astype("datetime64[D]"), intervals[counts], is_complete[counts])
