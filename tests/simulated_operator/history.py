"""What really happened on each day up to today, whether or not a record of it arrived.

Every unit has its original, unbroken part on the day of the opening readings.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tests.simulated_operator.design import Design, Situation
from tests.simulated_operator.flying import MONTH_ENDS, NEVER, TODAY, Fleet
from tests.simulated_operator.life import Life

ADOPTED_MONTHS_AGO = 10
ADOPTED_ON = int(MONTH_ENDS[-1 - ADOPTED_MONTHS_AGO])
ROUTINE_CHECK_DAYS, ROUTINE_DETECTION = 540, 0.5


class Event(NamedTuple):
    day: int
    unit: int


class Look(NamedTuple):
    """A chance to find a crack: an inspection for it, or routine maintenance, which records only findings."""

    day: int
    unit: int
    detection: float
    is_inspection: bool
    found: bool


@dataclass
class History:
    at_risk: np.ndarray
    """Today. Units still to be delivered are."""
    fitted_at: np.ndarray
    """The unit's age when its present part was new."""
    risk_run: np.ndarray
    """For each day, the true hazard summed over the flights of the units at risk."""
    failures: list[Event] = field(default_factory=list)
    fixes: list[Event] = field(default_factory=list)
    looks: list[Look] = field(default_factory=list)


def live_through(design: Design, fleet: Fleet, life: Life, random: np.random.Generator) -> History:
    past = History(np.ones(fleet.size, bool), np.zeros(fleet.size), np.zeros(TODAY + 1))
    fails_at = life.draw(fleet.ages[0], random)
    fix_days, look_days = _fix_days(design, fleet, random), _look_days(design, fleet, random)
    for day in range(1, TODAY + 1):
        before, ages = fleet.ages[day - 1], fleet.ages[day]
        worn = life.wear(ages - past.fitted_at) - life.wear(before - past.fitted_at)
        past.risk_run[day] = worn[past.at_risk].sum()

        for unit in np.flatnonzero(past.at_risk & (fails_at <= ages)):
            past.failures.append(Event(day, unit))
            past.at_risk[unit] = design.after_failure != "leaves"
            if design.after_failure == "renewed":
                past.fitted_at[unit] = ages[unit]
            fails_at[unit] = past.fitted_at[unit] + life.draw(ages[unit] - past.fitted_at[unit], random)

        for unit, detection, is_inspection in look_days.get(day, ()):
            if past.at_risk[unit] and fleet.in_service[unit] < day:
                found = fails_at[unit] - design.to_critical <= ages[unit] and random.random() < detection
                past.looks.append(Look(day, unit, detection, is_inspection, found))
                past.at_risk[unit] = not found

        for unit in np.flatnonzero(past.at_risk & (fix_days == day) & (fleet.in_service < day)):
            past.fixes.append(Event(day, unit))
            past.at_risk[unit] = False
        past.at_risk &= fleet.retired > day
    return past


def _fix_days(design, fleet, random):
    days = np.full(fleet.size, NEVER)
    for situation, first_day in ((Situation.FIXES, 1), (Situation.ADOPTED, ADOPTED_ON + 1)):
        if design.has(situation):
            chosen = random.random(fleet.size) < 0.25
            days[chosen] = random.integers(first_day, TODAY + 1, chosen.sum())
    return days


def _look_days(design, fleet, random):
    days = {}
    for unit in range(fleet.size):
        if design.has(Situation.SURVEY) and random.random() < 0.4:
            days.setdefault(random.integers(1, TODAY + 1), []).append((unit, design.detection, True))
        if design.has(Situation.FOUND_EARLY):
            for day in range(1 + random.integers(ROUTINE_CHECK_DAYS), TODAY + 1, ROUTINE_CHECK_DAYS):
                days.setdefault(day, []).append((unit, ROUTINE_DETECTION, False))
    return days
