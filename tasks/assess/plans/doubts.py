"""What to distrust in a plan's figures."""

from typing import Any

from tasks.assess.plans.rollout import Rollout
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


def plan_caveats(rollout: Rollout) -> list[Caveat]:
    plan, caveats = rollout.plan, []
    named: dict[str, Any] = {"subjects": [plan.name], "plan": plan.name}
    if plan.adopted and not plan.start:
        caveats.append(PLAN_WITHOUT_START(**named))
    if rollout.missed_its_start and plan.paced:
        caveats.append(PLAN_NOT_STARTED(**named, start=plan.start))
    if not (plan.paced or plan.lasting or plan.start):
        caveats.append(PLAN_INSTANT(**named))
    if plan.units_per_month and rollout.last_turn() > rollout.deadline >= 0:
        caveats.append(PLAN_RATE_TOO_LOW(**named, rate=plan.units_per_month))
    overhauled_again = (
        unit
        for mode in rollout.modes
        for unit in mode.evidence.at_risk.unit_ids[rollout.past_old_overhaul(mode)]
    )
    return caveats + OVERHAUL_ASSUMED.about(overhauled_again, plan=plan.name)
