"""A plan on the as-of date: each of its steps, as it meets each of its modes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from schemas.case import Fleet
from schemas.plan import Plan
from schemas.step import Step
from tasks.assess.fleet_mode import FleetMode
from tasks.assess.plans.limits import Clocks
from tasks.assess.plans.queue import turns_of
from tasks.assess.plans.tasks_due import TODAY, StepUnits, TasksDue


@dataclass(frozen=True)
class Rollout:
    plan: Plan
    fleet: Fleet
    as_of: date
    modes: Sequence[FleetMode]
    """Those that the plan names."""
    place: str = "plans"
    """Its key in the case file."""

    @cached_property
    def steps(self) -> list[Step]:
        return self.plan.as_steps(self.fleet.clock)

    @cached_property
    def tasks(self) -> dict[str, list[TasksDue]]:
        """By mode, for each step that is not optional."""
        return self._from(self.as_of) if self.missed_its_start else self._as_written

    @cached_property
    def missed_its_start(self) -> bool:
        """A plan that is not adopted, and that would have had to reach some unit by now."""
        if self.plan.adopted or (self.plan.start or self.as_of) >= self.as_of:
            return False
        times = (
            np.where(each.units.selected, each.pace.flown, 0)
            if each.step.goes_by_part_age
            else each.due.flown
            for tasks in self._as_written.values()
            for each in tasks
        )
        return any(np.any(flown < TODAY) for flown in times)

    @cached_property
    def clocks(self) -> dict[str, Clocks]:
        return {mode.name: Clocks(mode, self.fleet, self.as_of) for mode in self.modes}

    @cached_property
    def _as_written(self) -> dict[str, list[TasksDue]]:
        return self._from(self.plan.start or self.as_of)

    def _from(self, start: date) -> dict[str, list[TasksDue]]:
        tasks: dict[str, list[TasksDue]] = {name: [] for name in self.clocks}
        for number, step in enumerate(self.steps, 1):
            if step.optional:
                continue
            place = f"{self.place}.steps[{number}]" if self.plan.steps else self.place
            by_mode = [StepUnits(self.plan, step, place, clocks, start) for clocks in self.clocks.values()]
            turns = turns_of(by_mode) if step.units_per_month else [None] * len(by_mode)
            for own, units, its_turns in zip(tasks.values(), by_mode, turns, strict=True):
                own.append(TasksDue(units, its_turns))
        return tasks
