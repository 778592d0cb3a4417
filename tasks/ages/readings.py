"""Which readings to believe: the largest set of them that one aircraft could have flown."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.flying import MOST_IN_A_DAY
from tasks.ages.unit_days import MILLIONTHS, ROUNDING, dates_of, day_of, starts, unit_of
from warehouse.arrays import Integers

# Several times the oldest airframe's hours or cycles.
_MOST_IN_A_LIFE = 500_000 * MILLIONTHS
_ROUNDING = ROUNDING * MILLIONTHS
# A monthly return partly precedes a reading within its month, so readings may gain this much less than was flown.
_A_BUSY_MONTH = 500 * MILLIONTHS
# How many readings after a contradiction are tried against all earlier ones.
_LOOK_PAST = 32


@dataclass(frozen=True)
class Readings:
    """Distinct totals, in order of unit, day and value."""

    unit_days: Integers
    values: Integers
    weights: NDArray[np.float64]
    is_zero_at_failure: NDArray[np.bool_]


@dataclass(frozen=True)
class FlownAround:
    """The unit's running sum of amounts flown, at each reading."""

    before: Integers
    through: Integers
    """Including the reading's own day."""


def distinct_readings(
    unit_days: Integers, values: Integers, logged: NDArray[np.bool_], failed: NDArray[np.bool_]
) -> Readings:
    """Reports copy one another's totals, so a repeat only breaks a tie, as does coming from the flight log."""
    order = np.lexsort((values, unit_days))
    unit_days, values = unit_days[order], values[order]
    is_first = starts(unit_days) | starts(values)
    group = np.cumsum(is_first) - 1
    repeats = np.bincount(group)
    weights = 1 + 0.1 * (np.bincount(group, logged[order]) > 0) + 0.01 * (1 - 1 / repeats)
    only_failures = np.bincount(group, failed[order]) == repeats
    return Readings(unit_days[is_first], values[is_first], weights, only_failures & (values[is_first] == 0))


def doubts(readings: Readings, flown: FlownAround, clock: str) -> dict[int, str]:
    """The reason for setting each doubtful reading aside, by its index."""
    reasons: dict[int, str] = {}
    # Only up to the unit's first reading: after it, readings are checked against each other.
    first = np.flatnonzero(starts(unit_of(readings.unit_days)))
    flown_at_first = np.repeat(flown.before[first], np.diff(first, append=len(readings.unit_days)))
    is_too_low = readings.values + _ROUNDING < flown_at_first // 2
    for is_impossible, reason in (
        (is_too_low, "it is far less than the flying on record before it"),
        (readings.values > _MOST_IN_A_LIFE, "no aircraft has flown so much"),
        (readings.is_zero_at_failure, "a total of zero on a finding means that the total was not known"),
    ):
        reasons |= dict.fromkeys(np.flatnonzero(is_impossible).tolist(), reason)
    possible = np.setdiff1d(
        np.arange(len(readings.unit_days)), np.fromiter(reasons, np.int64), assume_unique=True
    )

    def can_follow(earlier: Any, later: Any) -> Any:
        gained = readings.values[later] - readings.values[earlier]
        days = readings.unit_days[later] - readings.unit_days[earlier]
        surely_flown = np.maximum(flown.before[later] - flown.through[earlier] - _A_BUSY_MONTH, 0) // 2
        most = np.maximum(
            (days + 1) * MOST_IN_A_DAY[clock] * MILLIONTHS, flown.through[later] - flown.through[earlier]
        )
        return (gained + _ROUNDING >= surely_flown) & (gained <= most + _ROUNDING)

    units = unit_of(readings.unit_days[possible])
    breaks = np.zeros(len(possible), bool)
    breaks[1:] = (units[1:] == units[:-1]) & ~can_follow(possible[:-1], possible[1:])
    for unit in np.unique(units[breaks]):
        span = slice(*np.searchsorted(units, [unit, unit + 1]))
        kept = _heaviest_chain(possible[span], breaks[span], readings.weights, can_follow)
        for index in np.setdiff1d(possible[span], kept).tolist():
            reasons[index] = _contradiction(readings, index, kept, can_follow, clock)
    return reasons


def _heaviest_chain(own: Integers, breaks: NDArray[np.bool_], weights: Any, can_follow: Any) -> Integers:
    """The heaviest subsequence in which each reading can follow the last. A tie goes to the later."""
    best = np.cumsum(weights[own])
    previous = np.arange(len(own)) - 1
    after_a_break = np.convolve(breaks, np.ones(_LOOK_PAST))[: len(own)] > 0
    for at in np.flatnonzero(after_a_break):
        candidates = np.where(can_follow(own[:at], own[at]), best[:at], 0)
        choice = _last_highest(candidates)
        previous[at] = choice if candidates[choice] else -1
        best[at:] += candidates[choice] + weights[own[at]] - best[at]
    chain = [_last_highest(best)]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return own[chain[::-1]]


def _last_highest(scores: NDArray[np.float64]) -> int:
    return int(np.flatnonzero(scores >= scores.max() - 1e-7)[-1])


def _contradiction(readings: Readings, index: int, kept: Integers, can_follow: Any, clock: str) -> str:
    at = int(np.searchsorted(kept, index))
    follows = at == 0 or can_follow(kept[at - 1], index)
    other = kept[min(at, len(kept) - 1)] if follows else kept[at - 1]
    day = dates_of(day_of(readings.unit_days[other]))
    return f"it cannot be squared with the reading of {readings.values[other] / MILLIONTHS:,.10g} {clock} on {day}"
