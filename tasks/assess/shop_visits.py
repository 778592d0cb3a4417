"""When each unit's next shop visits come: at a stated interval, or as those on record have."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from fleetrisk.life import NoFitError, Weibull, fit
from fleetrisk.life.weibull import Floats
from schemas.case import ShopVisit
from schemas.mode import Mode
from tasks.caveats import caveat_kind
from tasks.evidence.maintenance import is_renewed_by_visits
from tasks.evidence.model import ModeEvidence
from tasks.evidence.visits import Visits

FEWEST_INTERVALS = 3
_HISTORIES = 12
_SHARES = (np.arange(_HISTORIES)[:, None] + 0.5) / _HISTORIES
# Five is prime to twelve, so a history's later intervals have nothing to do with its first.
_ANOTHER_ORDER = (5 * np.arange(_HISTORIES) + 3) % _HISTORIES
_STEEPEST = 30.0
# A unit that has flown longer than this share of intervals last is late, and the fit says nothing of it.
_LATE = 0.99

VISITS_TOO_FEW = caveat_kind(
    "visits_too_few",
    may_understate=False,
    meaning="Too few shop visits are on record to tell their interval, so none is forecast",
    sentence=f"fewer than {FEWEST_INTERVALS} intervals between shop visits are on record, so no future visit is "
    "assumed. Give fleet.shop_visit an every.",
)
VISIT_OVERDUE = caveat_kind(
    "visit_overdue",
    may_understate=False,
    meaning="A unit is past its shop visit's interval, and is taken to fly a whole interval more",
    sentence="past fleet.shop_visit.every since their last shop visit on record: {subjects}. "
    "They are taken to fly a whole interval more.",
)


@dataclass(frozen=True)
class ShopVisits:
    """Where the intervals vary, the first two have a row for each likely history."""

    next_in: Floats
    """The flying of each entry of the fleet until its next one."""
    every: Any
    last_on: Any
    """For each unit at risk, the date of its last on record, or NaT."""


def next_visits(stated: ShopVisit, visits: Visits, flown: Floats, last_on: Any) -> ShopVisits | None:
    """`flown` is since each one's last visit. A unit past a stated interval starts it afresh."""
    if every := stated.every:
        return ShopVisits(np.where(flown < every, every - flown, every), every, last_on)
    if visits.is_complete.sum() < FEWEST_INTERVALS:
        return None
    life = _fitted(visits.intervals.tobytes(), visits.is_complete.tobytes())

    def left_after(flying: Any) -> Floats:
        return life.scale * (life.cumulative_hazard(flying) - np.log1p(-_SHARES)) ** (1 / life.shape) - flying

    in_time = np.minimum(flown, life.scale * (-np.log1p(-_LATE)) ** (1 / life.shape))
    # The later a unit already is, the longer it is taken to wait, up to a whole interval.
    next_in = left_after(in_time) + np.minimum(flown - in_time, left_after(0.0))
    # Most flying is done in the longer intervals, so in the long run they weigh by their length.
    later = life.scale * gammaincinv(1 + 1 / life.shape, _SHARES[_ANOTHER_ORDER]) ** (1 / life.shape)
    return ShopVisits(np.maximum(next_in, 1), np.broadcast_to(np.maximum(later, 1), next_in.shape), last_on)


def longest_between_visits(mode: Mode, evidence: ModeEvidence) -> float | None:
    """About the oldest that a part gets, if future shop visits renew it."""
    visits, fleet = evidence.visits, evidence.earlier.fleet if evidence.earlier else None
    if not (visits and fleet and fleet.shop_visit and is_renewed_by_visits(mode, fleet)):
        return None
    if not fleet.shop_visit.every and visits.is_complete.sum() < FEWEST_INTERVALS:
        return None
    return float(visits.intervals.max(initial=fleet.shop_visit.every or 0))


@lru_cache(maxsize=4)
def _fitted(intervals: bytes, is_complete: bytes) -> Weibull:
    """One case is evaluated many times over."""
    lower = np.frombuffer(intervals)
    upper = np.where(np.frombuffer(is_complete, bool), lower, np.inf)
    try:
        fitted = fit(lower, upper)
    except NoFitError:
        fitted = None
    if fitted is None or fitted.shape > _STEEPEST:
        fitted = fit(lower, upper, shape=_STEEPEST)
    return Weibull(fitted.shape, fitted.scale)
