"""A plan as a directive would say it, so that an engineer can check that the file means what they meant."""

from collections.abc import Sequence
from typing import Any

from schemas.plan import Plan
from schemas.step import Limit, Step

_ORDERS = {
    "inspect": "inspect",
    "terminate": "do the terminating action",
    "renew": "renew the part",
    "retire": "retire the unit",
    "modify": "modify the part",
}


def plan_in_words(plan: Plan, clock: str) -> list[str]:
    steps = plan.as_steps(clock)
    start = f"{plan.start}" if plan.start else "the day of the assessment"
    sentences = [f"Times count from {start}, and totals from new."]
    sentences += [_step(step, clock, _can_end(step, steps), is_named=bool(plan.steps)) for step in steps]
    if plan.production_fix:
        sentences.append(f"Units delivered on or after {plan.production_fix} come corrected.")
    return sentences


def _can_end(step: Step, steps: Sequence[Step]) -> bool:
    return bool(step.every) and any(other.do == "terminate" for other in steps)


def _step(step: Step, clock: str, can_end: bool, *, is_named: bool) -> str:
    order = _ORDERS[step.do]
    if step.goes_by_part_age and step.every:
        order += f" whenever it reaches {_amounts(step.every)} since it was last renewed"
    elif step.every:
        order += f", and repeat {_repeats(step.every)}"
    order += " until the terminating action is done" * can_end
    text = "the terminating action may be done at any time" if step.optional else f"{_when(step)}, {order}"
    text = f"for {units}: {text}" if (units := _units(step, clock)) else text
    notes = [f"{step.name}: {text}." if is_named else f"{text}."]
    if step.gives_credit:
        notes.append("An inspection made before the start counts as the first.")
    if step.life_factor:
        notes.append(f"This multiplies the part's life by {step.life_factor:g}.")
    sentence = " ".join(notes)
    return sentence if is_named else sentence[0].upper() + sentence[1:]


def _when(step: Step) -> str:
    limits = [_limit(limit) for limit in (step.due, step.grace) if limit]
    if step.units_per_month:
        latest = f", and in any case {_limit(step.latest)}" if step.latest else ""
        limits.append(f"at {_number(step.units_per_month)} units a month, oldest first{latest}")
    if len(limits) > 1:
        is_nested = any(len(limit.given) > 1 for limit in (step.due, step.grace) if limit)
        return f"{('; or ' if is_nested else ', or ').join(limits)}{';' if is_nested else ','} whichever is later"
    return limits[0] if limits else "from the start"


def _limit(limit: Limit) -> str:
    def phrase(key: str, value: Any) -> str:
        if key == "shop_visit":
            return "at the next shop visit"
        if key == "date":
            return f"by {value}"
        if key == "total_months":
            return f"within {_amount('months', value)} of entry into service"
        if key.startswith("total_"):
            return f"before {_number(value)} {key.replace('_', ' ')}"
        return f"within {_amount(key, value)}" if value else "before further flight"

    return _first_of([phrase(*each) for each in limit.given.items()])


def _repeats(limit: Limit) -> str:
    given = limit.given.items()
    return _first_of(
        [
            "at every shop visit" if key == "shop_visit" else f"every {_amount(key, value)}"
            for key, value in given
        ]
    )


def _amounts(limit: Limit) -> str:
    return " or ".join(
        "a shop visit" if key == "shop_visit" else _amount(key, value) for key, value in limit.given.items()
    )


def _first_of(phrases: Sequence[str]) -> str:
    return " or ".join(phrases) + ", whichever comes first" * (len(phrases) > 1)


def _units(step: Step, clock: str) -> str:
    traits = [f"{name} {' or '.join(map(str, values))}" for name, values in step.where.items()]
    ages = [
        f"{word} {_number(age)}" for word, age in (("at least", step.from_age), ("under", step.to_age)) if age
    ]
    traits += [f"{' and '.join(ages)} total {clock} at the start"] * bool(ages)
    return f"units with {' and '.join(traits)}" if traits else ""


def _amount(unit: str, value: float) -> str:
    return f"{_number(value)} {unit.removesuffix('s') if value == 1 else unit}"


def _number(value: float) -> str:
    return f"{value:,.10g}"
