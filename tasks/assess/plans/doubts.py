"""What to distrust in a plan's figures."""

from typing import Any

import numpy as np

from schemas.step import Limit
from tasks.assess.plans.rollout import Rollout
from tasks.assess.plans.tasks_due import TODAY, TasksDue
from tasks.caveats import Caveat, caveat_kind

PLAN_WITHOUT_START = caveat_kind(
    "plan_without_start",
    may_understate=True,
    meaning="An adopted plan has no start, so no unit can become overdue",
    sentence='plan "{plan}": it is adopted but has no start, so it begins afresh with every run and no unit '
    "can become overdue. Add start.",
    noun="plan",
)
PLAN_NOT_STARTED = caveat_kind(
    "plan_not_started",
    may_understate=False,
    meaning="A plan that is not adopted should have begun, and is judged from today",
    sentence='plan "{plan}": it was to start on {start} but is not adopted, so it is judged as if it started '
    "today. Move start, or set adopted = true.",
    noun="plan",
)
PLAN_INSTANT = caveat_kind(
    "plan_instant",
    may_understate=True,
    meaning="A plan has no deadline, rate or measure, and is taken to be done at once",
    sentence='plan "{plan}": it has no deadline, rate or measure, so it is taken to put every unit right '
    "today. Add within_months or units_per_month.",
    noun="plan",
)
PLAN_RATE_TOO_LOW = caveat_kind(
    "plan_rate_too_low",
    may_understate=True,
    meaning="A plan's rate leaves units for the day of its deadline",
    sentence='plan "{plan}": at {rate:g} units a month some are still waiting at its deadline, and its figures '
    "assume that all of those are done on that day. Raise the rate, or move the deadline.",
    noun="plan",
)
OVERHAUL_ASSUMED = caveat_kind(
    "overhaul_assumed",
    may_understate=True,
    meaning="Units overhauled under a plan are taken to be overhauled again at the fleet's interval",
    sentence='plan "{plan}": overhauled under it, and taken as overhauled again at fleet.overhaul_every: '
    "{subjects}. If they were not, their parts are older and the risk is higher: remove "
    "fleet.overhaul_every, and record every overhaul as a renewed action.",
)
UNITS_WITHOUT_STEP = caveat_kind(
    "units_without_step",
    may_understate=False,
    meaning="No step of a plan selects some units, so they stay at full risk",
    sentence='plan "{plan}": no step reaches {subjects}. They stay at full risk: check where, from_age and to_age.',
)
STEP_WITHOUT_UNITS = caveat_kind(
    "step_without_units",
    may_understate=False,
    meaning="A step of a plan selects no unit at risk",
    sentence='plan "{plan}": no unit at risk is selected by {subjects}. Check where, from_age and to_age.',
    noun="step",
)
INSPECTIONS_OVERLAP = caveat_kind(
    "inspections_overlap",
    may_understate=True,
    meaning="Several steps inspect one unit, and each gets its own chance to find a crack",
    sentence='plan "{plan}": several steps inspect {subjects}, and each is credited. If one inspection would serve '
    "for both, the risk is higher: make their units differ.",
)


def plan_caveats(rollout: Rollout) -> list[Caveat]:
    plan, caveats = rollout.plan, []
    every_step = [each for tasks in rollout.tasks.values() for each in tasks]
    named: dict[str, Any] = {"subjects": [plan.name], "plan": plan.name}
    if plan.adopted and not plan.start:
        caveats.append(PLAN_WITHOUT_START(**named))
    if rollout.missed_its_start and plan.paced:
        caveats.append(PLAN_NOT_STARTED(**named, start=plan.start))
    if not (plan.paced or plan.start) and rollout.steps[0].do == "terminate":
        caveats.append(PLAN_INSTANT(**named))
    caveats += [
        PLAN_RATE_TOO_LOW(**named, rate=each.step.units_per_month)
        for each in every_step
        if _outruns_its_limit(each)
    ]
    unreached, twice, restarted = [], [], []
    for mode in rollout.modes:
        tasks, ids = rollout.tasks[mode.name], mode.evidence.at_risk.unit_ids
        none = np.zeros(len(mode.fleet), int)
        unreached += ids[sum((each.units.selected for each in tasks), none)[mode.units] == 0].tolist()
        twice += ids[
            sum((each.units.selected for each in tasks if each.step.do == "inspect"), none)[mode.units] > 1
        ].tolist()
        restarted += ids[sum((each.units.past_old_overhaul for each in tasks), none)[mode.units] > 0].tolist()
    used = {each.step.name for each in every_step if each.units.selected.any() or plan.adopted}
    idle = [step.name for step in plan.steps if step.name not in used and not step.optional]
    return [
        *caveats,
        *UNITS_WITHOUT_STEP.about(unreached, plan=plan.name),
        *STEP_WITHOUT_UNITS.about(idle, plan=plan.name),
        *INSPECTIONS_OVERLAP.about(twice, plan=plan.name),
        *OVERHAUL_ASSUMED.about(restarted, plan=plan.name),
    ]


def _outruns_its_limit(tasks: TasksDue) -> bool:
    return bool(
        np.any(tasks.units.waiting & (tasks.pace.flown >= TODAY) & _is_latest(tasks.pace.governed_by))
    )


def _is_latest(governed_by: Any) -> Any:
    return np.isin(governed_by, [f"latest.{key}" for key in Limit.model_fields])
