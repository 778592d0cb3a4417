"""What to do about a case, in a few sentences."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from fleetrisk.risk.metric import exceeds, metric_named
from schemas.case import Case
from schemas.plan import Plan
from tasks.assess.methods.method import Method
from tasks.assess.results import Figure, Findings
from tasks.wording import some_of


def over_guideline(findings: Findings) -> list[Figure]:
    """Of the fleet as it is."""
    return [figure for figure in findings.figures if figure.plan is None and figure.is_over]


def advise(case: Case, as_of: date, methods: Sequence[Method], findings: Findings) -> list[str]:
    if not (over := over_guideline(findings)):
        # A system model is judged elsewhere, and may well call for action.
        opening = "For the fleet's own risk, no" if case.system else "No"
        all_clear = f"{opening} action is needed: every figure that was assessed is within its guideline."
        return [*_adopted(findings)] or [all_clear]
    return [
        *(sentence for method in methods for sentence in method.deadline_advice(findings, as_of)),
        *_pressing(over),
        *_adopted(findings),
        *_choice(case, methods, findings, over),
        *_solved(case, findings),
        *(sentence for method in methods for sentence in method.closing_advice(findings)),
    ]


def _pressing(over: Sequence[Figure]) -> Iterator[str]:
    """The compliance time does not go by these, and may be far off."""
    for days in dict.fromkeys(filter(None, (metric_named(figure.metric).days_ahead for figure in over))):
        yield f"The risk of the next {days} days is over its guideline: reduce it now."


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


def _choice(
    case: Case, methods: Sequence[Method], findings: Findings, over: Sequence[Figure]
) -> Iterator[str]:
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
    yield from _left_over(plan, methods, findings)


def _left_over(plan: Plan, methods: Sequence[Method], findings: Findings) -> Iterator[str]:
    """A plan passes on some guidelines only, and may well be over others."""
    over = [
        figure
        for figure in findings.figures
        if figure.plan == plan.name and figure.is_over and figure.guideline
        if figure.mode or not plan.modes
    ]
    if not plan.lasting:
        yield from (sentence for method in methods for sentence in method.plan_advice(over))
    elif over:
        metrics = some_of(figure.metric for figure in over)
        yield f"It is no final fix: these stay over their guidelines under it: {metrics}."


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
        if ways := [plan.action for plan in plans if plan.action]:
            subject = f" for {mode}" if mode and len(case.modes) > 1 else ""
            yield f"The least that would pass{subject}: {'; or '.join(ways)}."
