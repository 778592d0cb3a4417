"""One step of a plan as it meets one mode's units: whom it selects, what is done, and when the next task is due."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.plan import Plan
from schemas.step import Step
from tasks.assess.plans.limits import Clocks, Moment, Times

# What falls due today is not yet late, however its flying was rounded.
TODAY = -1e-6
_NO_DAY = np.datetime64("NaT", "D")


@dataclass(frozen=True)
class Turns:
    """When a rate reaches each unit, in months."""

    planned: Floats
    caught_up: Floats
    """If the queue starts again today, with each batch done at its month's end."""


@dataclass(frozen=True)
class StepUnits:
    plan: Plan
    step: Step
    place: str
    """Its key in the case file."""
    clocks: Clocks
    start_on: date

    @cached_property
    def start(self) -> Moment:
        mode, start = self.clocks.mode, self.clocks.at(float(self.clocks.months_to(self.start_on)))
        earlier = mode.evidence.earlier
        if not earlier or not (flying := earlier.facts.background.flying_since.get(self.start_on)):
            return Moment(start.months, np.maximum(start.flown, -mode.fleet.age))
        return Moment(start.months, self.clocks.padded(flying.first_age[mode.places], 0.0) - mode.fleet.age)

    @cached_property
    def selected(self) -> Any:
        step, mode = self.step, self.clocks.mode
        chosen = self.is_in_band(mode.fleet.age + self.start.flown)
        if step.where:
            assert mode.evidence.earlier
            # Nothing says which group a future delivery will be in.
            chosen &= self.clocks.padded(
                mode.evidence.earlier.facts.background.selected(step.where)[mode.places], False
            )
        return chosen

    def is_in_band(self, age_at_start: Floats) -> Any:
        age = np.round(age_at_start, 6)
        return (age >= (self.step.from_age or 0)) & (age < (self.step.to_age or np.inf))

    @cached_property
    def came_corrected(self) -> Any:
        if not self.plan.production_fix or self.step.do not in ("terminate", "modify"):
            return np.zeros(len(self.selected), bool)
        return -self.clocks.months_in_service >= self.clocks.months_to(self.plan.production_fix) - 1e-9

    @cached_property
    def last_done_on(self) -> Any:
        """Of the work that this step asks for."""
        units, do = self.clocks.mode.evidence.at_risk, self.step.do
        days = units.renewed_on
        if do == "inspect":
            days = np.fmax(units.inspected_on, self._renewed_on)
        elif do == "renew":
            days = self._renewed_on
        elif do == "modify":
            days = np.fmax(days, self._last("modified"))
        elif do == "retire" or any(step.do == "renew" for step in self.plan.steps):
            # Where a plan also renews, a renewal is not its terminating action.
            days = np.full(len(days), _NO_DAY)
        return self.clocks.padded(days, _NO_DAY)

    @cached_property
    def last_done(self) -> Moment:
        mode, by_calendar = self.clocks.mode, self.clocks.at(self.clocks.months_to(self.last_done_on))
        if not mode.evidence.earlier:
            return by_calendar
        ages = self.clocks.padded(
            mode.evidence.earlier.ages_on(mode.places, self.last_done_on[mode.units]), np.nan
        )
        return Moment(
            by_calendar.months,
            np.where(np.isnan(ages), by_calendar.flown, np.minimum(ages - mode.fleet.age, 0)),
        )

    @cached_property
    def done(self) -> Any:
        """The units that a record shows an adopted plan's step to have reached."""
        return (self.clocks.months_to(self.last_done_on) >= self.start.months) & self.plan.adopted

    @cached_property
    def waiting(self) -> Any:
        """Those in service that it has yet to reach."""
        return self.selected & ~self.done & ~self.came_corrected & ~self.clocks.is_to_come

    @cached_property
    def past_old_overhaul(self) -> Any:
        """Units overhauled under the plan whose parts' ages have since restarted at the interval it replaces."""
        fleet, old = self.clocks.mode.fleet, self.clocks.fleet.overhaul_every
        if not (old and self.step.do == "renew" and self.step.every):
            return np.zeros(len(fleet), bool)
        restarted = np.isclose(fleet.part_age, fleet.age % old) & (-self.last_done.flown > fleet.part_age + 1)
        return self.selected & self.done & restarted & np.atleast_2d(self.interval != old).any(axis=0)

    @cached_property
    def interval(self) -> Any:
        return self.clocks.interval(self.step.every, self.place) if self.step.every else np.inf

    def falls(self, name: str, origin: Moment | None = None) -> Times:
        return self.clocks.first_of(self.step.limits[name], name, origin or self.start, self.place)

    @cached_property
    def _renewed_on(self) -> Any:
        return np.fmax(self.clocks.mode.evidence.at_risk.renewed_on, self._last("renewed"))

    def _last(self, kind: str) -> Any:
        mode = self.clocks.mode
        return mode.evidence.earlier.last_on(kind)[mode.places] if mode.evidence.earlier else _NO_DAY


@dataclass(frozen=True)
class TasksDue:
    """Each task is taken to be done at its limit, the latest that the plan allows."""

    units: StepUnits
    turns: Turns | None

    @property
    def step(self) -> Step:
        return self.units.step

    @cached_property
    def pace(self) -> Times:
        """When the step comes into force for each unit: at the start, after its grace, or at the unit's turn."""
        return self._pace(self.turns and self.turns.planned)

    @cached_property
    def due(self) -> Times:
        """The next task. Infinite for a unit that has none."""
        units, step = self.units, self.step
        due = self.pace.later(units.falls("due")) if step.due else self.pace
        if step.goes_by_part_age:
            due = due.unless(units.done, self._by_part_age).later(self._by_part_age)
        elif step.every:
            if self.begins_by_interval:
                begins = Moment(
                    np.fmax(units.start.months, -units.clocks.months_in_service), units.start.flown
                )
                due = units.falls("every", begins)
            repeat = units.falls("every", units.last_done)
            has_credit = step.gives_credit & ~np.isnat(units.last_done_on)
            due = due.unless(units.done | (has_credit & (repeat.flown > due.flown)), repeat)
        else:
            due = due.unless(units.done | (step.gives_credit & ~np.isnat(units.last_done_on)), _NONE)
        return due.unless(~units.selected | units.came_corrected, _NONE)

    @cached_property
    def is_overdue(self) -> Any:
        return np.atleast_2d(self.due.flown < TODAY).any(axis=0) & self.units.plan.adopted

    @cached_property
    def acts(self) -> Any:
        """When the risk first gets the step's credit. An overdue unit gets none, unless a rate says when it will."""
        units, step = self.units, self.step
        if step.goes_by_part_age:
            acts = np.where(units.done, 0, self.pace.flown)
        elif step.do in ("terminate", "modify"):
            acts = np.where(units.done | units.came_corrected, 0, self.due.flown)
        else:
            acts = self.due.flown
        late = self.is_overdue
        if self.turns and (behind := late & ~units.done & (self._pace(np.inf).flown >= TODAY)).any():
            caught_up = self._pace(np.maximum(self.turns.caught_up, self.turns.planned)).flown
            acts = np.where(behind | (units.waiting & (acts > 0)), np.maximum(caught_up, acts), acts)
            late = late & ~behind
        if step.do == "terminate" and late.any():
            # While units are overdue the plan is not complete, and those delivered meanwhile are at risk too.
            late = late | (units.clocks.mode.fleet.delivered_in > 0) & ~units.came_corrected & (acts <= 0)
        return np.where(late | ~units.selected, np.inf, np.maximum(acts, 0))

    @cached_property
    def in_force(self) -> Any:
        """When each unit ceases to be as if there were no plan."""
        if self.step.do == "retire":
            return np.where(np.isfinite(self.acts), np.maximum(self.pace.flown, 0), np.inf)
        return np.where(self.units.done & ~self.is_overdue & self.units.selected, 0, self.acts)

    @property
    def begins_by_interval(self) -> bool:
        """An adopted plan that gives only an interval asks for no first inspection before that has run."""
        step = self.step
        has_begun = self.units.plan.adopted and self.units.start.months < 0
        return has_begun and not (step.due or step.grace or step.units_per_month)

    def _pace(self, turns: Any) -> Times:
        units, step = self.units, self.step
        pace = Times(units.start.flown, "start")
        if step.units_per_month:
            turn = Times(units.clocks.at(turns).flown, "units_per_month")
            pace = pace.later(turn.sooner(units.falls("latest")) if step.latest else turn)
        return pace.later(units.falls("grace")) if step.grace else pace

    @cached_property
    def _by_part_age(self) -> Times:
        units = self.units
        age = np.where(units.past_old_overhaul, -units.last_done.flown, units.clocks.mode.fleet.part_age)
        return units.falls(
            "every", Moment(-age / units.clocks.rate + units.clocks.mode.fleet.delivered_in, -age)
        )


_NONE = Times(np.inf, None)
