"""A plan as one mode meets it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.risk import Programme
from tasks.ages.unit_days import day_number
from tasks.assess.fleet_mode import FleetMode
from tasks.assess.past import Past, past_of
from tasks.assess.plans.rollout import Rollout
from tasks.evidence.tables import among


@dataclass(frozen=True)
class Course:
    programme: Programme
    """From the as-of date on."""
    past: Past | None = None
    """An adopted plan's flying since its start, under what the records show to have been done."""
    past_until_reached: Past | None = None
    """The same, with each unit's ending when the plan reached it."""


Courses = Mapping[str, Course]
"""For each of the modes that a plan names."""


def courses_of(rollout: Rollout) -> Courses:
    return {mode.name: _course(rollout, mode) for mode in rollout.modes}


def _course(rollout: Rollout, mode: FleetMode) -> Course:
    plan, programme, earlier = rollout.plan, rollout.programmes[mode.name], mode.evidence.earlier
    if not (plan.adopted and earlier and (past := past_of(mode, plan.start))):
        return Course(programme)
    flown = past.flown
    reached = earlier.months_to_first(rollout.work_that_reaches, past.since)[flown.unit]
    if not rollout.needs_record:
        overdue = among(flown.unit_id, (unit.unit_id for unit in rollout.overdue(mode)))
        reached = np.where(overdue, np.inf, np.minimum(reached, rollout.last_reached - rollout.start))
    if plan.production_fix:
        reached[earlier.facts.units.in_service[flown.unit] >= day_number(plan.production_fix)] = 0
    until_reached = replace(past, programme=Programme(reached))
    if not plan.lasting:
        return Course(programme, until_reached, until_reached)
    # Recorded overhauls and retirements are in the flying itself.
    inspections = programme.inspections and replace(
        programme.inspections,
        wait=np.inf,
        on_record=earlier.clear_inspections(flown.unit_id, flown.age - flown.part_age) - flown.age,
    )
    done = Programme(reached, life_factor=plan.life_factor or 1.0, inspections=inspections)
    return Course(programme, replace(past, programme=done), until_reached)
