"""What to do about a case, in a few sentences."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from fleetrisk.risk import LEVELS
from fleetrisk.risk.guidelines import exceeds
from schemas.case import Case
from schemas.plan import Plan
from tasks.assess.methods.compliance import NO_LIMIT
from tasks.assess.plans.solving import ANY_DEADLINE, in_months
from tasks.assess.results import Figure, Findings
from tasks.wording import some_of


def over_guideline(findings: Findings) -> list[Figure]:
    """Of the fleet as it is."""
    return [figure for figure in findings.figures if figure.plan is None and figure.level in LEVELS[1:]]


def advise(case: Case, as_of: date, findings: Findings) -> list[str]:
    if not (over := over_guideline(findings)):
        # A system model is judged elsewhere, and may well call for action.
        opening = "For the fleet's own risk, no" if case.system else "No"
        all_clear = f"{opening} action is needed: every figure that was assessed is within its guideline."
        return [*_adopted(findings)] or [all_clear]
    return [
        *_deadline(as_of, findings),
        *_pressing(over),
        *_adopted(findings),
        *_choice(case, findings, over),
        *_solved(case, findings),
        *_unhurried(case, findings),
    ]


def _pressing(over: Sequence[Figure]) -> Iterator[str]:
    """The compliance time does not go by these, and may be far off."""
    for metric, days in (("fleet_risk_90d", 90), ("per_flight_60d", 60)):
        if any(figure.metric.startswith(metric) for figure in over):
            yield f"The risk of the next {days} days is over its guideline: reduce it now."


def _deadline(as_of: date, findings: Findings) -> Iterator[str]:
    # With several modes, the total's row comes last.
    latest = {figure.metric: figure for figure in findings.figures if figure.plan is None}
    days, months = latest.get("compliance_days"), latest.get("compliance_months")
    if not days or not months or days.value is None or months.value is None:
        return
    if days.value == 0:
        yield "Act before further flight: the fleet is over TARAM's limits within a day."
        return
    time = f"{days.value:,.0f} day{'s' * (days.value > 1)}"
    if months.value:
        time = f"{in_months(months.value)} ({time})"
    by = as_of + timedelta(min(days.value, (date.max - as_of).days))
    doubt = ""
    if months.lower is not None and months.lower < months.value:
        doubt = f" The fit's uncertainty could make that {in_months(months.lower)}."
    yield f"Correct the fleet within {time}, by {by}.{doubt}"


def _adopted(findings: Findings) -> Iterator[str]:
    for verdict in findings.plans:
        if not verdict.adopted:
            continue
        late = sorted({unit.unit_id for unit in findings.overdue_units if unit.plan == verdict.plan})
        if late:
            units = f"{len(late):,} units are" if len(late) > 1 else "1 unit is"
            yield f'{units} overdue under "{verdict.plan}": {some_of(late)}. Do the work, or record it.'
        if verdict.passes is False:
            yield f'The adopted plan "{verdict.plan}" does not pass: {verdict.reason} Tighten it.'
        elif verdict.passes and not late:
            yield f'The adopted plan "{verdict.plan}" passes, and no unit is overdue.'


def _choice(case: Case, findings: Findings, over: Sequence[Figure]) -> Iterator[str]:
    best = next((verdict for verdict in findings.plans if verdict.recommended), None)
    if best is None:
        unjudged = next((verdict for verdict in findings.plans if verdict.passes is None), None)
        if unjudged:
            yield f'No plan is known to pass. Under "{unjudged.plan}", {unjudged.reason}'
        else:
            yield (
                "No plan passes." if findings.plans else "The case has no plan yet: add one under [[plans]]."
            )
        return
    passing = sum(verdict.passes is True for verdict in findings.plans)
    merit = "cheapest" if best.cost is not None else "safest"
    why = f"the {merit} of {passing} that pass" if passing > 1 else "which passes"
    yield f'Recommended plan: "{best.plan}", {why}.'
    plan = next(plan for plan in case.plans if plan.name == best.plan)
    if plan.modes:
        yield from _left_alone(plan.modes, findings, over)
    yield from _left_over(plan, findings)


def _left_over(plan: Plan, findings: Findings) -> Iterator[str]:
    """A plan passes on some guidelines only, and may well be over others."""
    metrics = [
        figure.metric
        for figure in findings.figures
        if figure.plan == plan.name and figure.level in LEVELS[1:] and figure.guideline
        if figure.mode or not plan.modes
    ]
    if plan.lasting and metrics:
        yield f"It is no final fix: these stay over their guidelines under it: {some_of(metrics)}."
    elif "fleet_risk" in metrics:
        yield "It is slower than the compliance time allows: fleet_risk is over its guideline before it ends."


def _left_alone(covered: Sequence[str], findings: Findings, over: Sequence[Figure]) -> Iterator[str]:
    if alone := [figure.mode for figure in over if figure.mode and figure.mode not in covered]:
        yield f"It does nothing for these modes, which are over a guideline too: {some_of(alone)}."
        return
    others = [f for f in findings.figures if f.plan is None and f.mode and f.mode not in covered]
    for total in (figure for figure in over if figure.mode is None and figure.guideline):
        if exceeds(sum(f.value or 0 for f in others if f.metric == total.metric), total.guideline or 0):
            modes = some_of(figure.mode for figure in others)
            yield f"It does nothing for these modes, which together are over a guideline too: {modes}."
            return


def _solved(case: Case, findings: Findings) -> Iterator[str]:
    binding = [plan for plan in findings.solved_plans if plan.value is not None]
    for mode, plans in groupby(binding, key=lambda plan: plan.mode):
        if ways := [f"{plan.note[0].lower()}{plan.note[1:-1]}" for plan in plans]:
            subject = f" for {mode}" if mode and len(case.modes) > 1 else ""
            yield f"The least that would pass{subject}: {'; or '.join(ways)}."


def _unhurried(case: Case, findings: Findings) -> Iterator[str]:
    """For a risk that is over a long-term guideline, and within all those that set a time."""
    modes = [plan.mode or "" for plan in findings.solved_plans if plan.note == ANY_DEADLINE]
    if case.taram:
        months = [figure for figure in findings.figures if figure.metric == "compliance_months"][-1]
        if months.note == NO_LIMIT:
            deliveries = case.fleet and case.fleet.future_deliveries
            yield "TARAM sets no compliance time, but the risk is too high to be left until retirement." + (
                " Build the fix into future deliveries." if deliveries else ""
            )
    elif modes:
        subject = f" for {some_of(modes)}" if len(case.modes) > 1 else ""
        yield f"Only the long-term risk per flight is too high{subject}: a fix is needed, by no set date."
