"""Many futures of one fleet, from today until each unit retires."""

from dataclasses import dataclass, replace

import numpy as np

from tests.simulated_operator.design import Design
from tests.simulated_operator.flying import TODAY, Fleet
from tests.simulated_operator.history import History
from tests.simulated_operator.life import Life


@dataclass(frozen=True)
class Failures:
    """The failures of all the continuations together, one to an element."""

    continuations: int
    unit: np.ndarray
    age: np.ndarray
    is_first: np.ndarray
    """Whether it is the unit's first from today."""

    def only(self, chosen):
        return replace(self, unit=self.unit[chosen], age=self.age[chosen], is_first=self.is_first[chosen])

    def mean(self, until_ages=None):
        """How many a continuation has, in all or before each unit reaches an age."""
        count = len(self.age) if until_ages is None else np.count_nonzero(self.age <= until_ages[self.unit])
        return count / self.continuations


def continue_fleet(
    design: Design, fleet: Fleet, life: Life, past: History, continuations: int, random: np.random.Generator
) -> Failures:
    """With nothing done: nobody looks for cracks, and no unit is fixed."""
    unit = np.tile(np.flatnonzero(past.at_risk), continuations)
    age, fitted_at = _first_failures(design, fleet, life, past, unit, random), past.fitted_at[unit]
    units, ages = [], []
    while True:
        flown = age <= design.retire_at
        unit, age, fitted_at = unit[flown], age[flown], fitted_at[flown]
        units.append(unit)
        ages.append(age)
        if design.after_failure == "leaves" or not len(unit):
            break
        if design.after_failure == "renewed":
            fitted_at = age
        age = fitted_at + life.draw(age - fitted_at, random)
    unit = np.concatenate(units)
    return Failures(continuations, unit, np.concatenate(ages), np.arange(len(unit)) < len(units[0]))


def _first_failures(design, fleet, life, past, unit, random):
    """Draws again wherever one of the unit's past looks, which found nothing, would have found the crack."""
    age, pending = np.empty(len(unit)), np.arange(len(unit))
    looks = _past_looks(fleet, past)
    while len(pending):
        own = unit[pending]
        fitted_at = past.fitted_at[own]
        age[pending] = fitted_at + life.draw(fleet.ages[TODAY, own] - fitted_at, random)
        seen = np.zeros(len(own), bool)
        for look_age, detection in looks:
            visible = age[pending] - design.to_critical <= look_age[own]
            seen |= visible & (random.random(len(own)) < detection[own])
        pending = pending[seen]
    return age


def _past_looks(fleet, past):
    """The age and detection of every unit's first look, then of its second, and so on."""
    rounds, had = [], np.zeros(fleet.size, int)
    for look in past.looks:
        if had[look.unit] == len(rounds):
            rounds.append(np.zeros((2, fleet.size)))
        rounds[had[look.unit]][:, look.unit] = fleet.ages[look.day, look.unit], look.detection
        had[look.unit] += 1
    return rounds


def missed_by_inspections(
    failures: Failures, design: Design, first_ages: np.ndarray, random: np.random.Generator
) -> Failures:
    """Each unit is inspected at its first age and then at each interval. A crack that is found never fails."""
    first, every = first_ages[failures.unit], design.inspect_every
    inspected_at = first + np.floor((failures.age - first) / every) * every
    found = np.zeros(len(first), bool)
    while (visible := (inspected_at >= first) & (inspected_at >= failures.age - design.to_critical)).any():
        found |= visible & (random.random(len(first)) < design.detection)
        inspected_at -= every
    return failures.only(~found)
