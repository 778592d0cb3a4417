"""Open-PSA expressions: numbers, parameters, arithmetic, and exponential and Weibull events."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from operator import sub, truediv

from fleetrisk.trees import AgedWeibull, Exponential, Fixed, Life
from fleetrisk.trees.walk import find_cycle, post_order
from tasks.ingest.models.model import Draft
from tasks.ingest.models.xml_elements import Element

MISSION_TIME = "system-mission-time"
Value = float | Life | str

_ARITHMETIC: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda *terms: reduce(sub, terms),
    "mul": lambda *terms: math.prod(terms),
    "div": lambda *terms: reduce(truediv, terms),
    "neg": lambda term: -term,
    "abs": abs,
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "mean": lambda *terms: math.fsum(terms) / len(terms),
    "pow": math.pow,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": lambda term: math.log(term),
    "log10": math.log10,
}
EXPRESSIONS = ("float", "int", "parameter", MISSION_TIME, "exponential", "Weibull", *_ARITHMETIC)


def lives(events: Mapping[str, Element], parameters: Mapping[str, Element], draft: Draft) -> dict[str, Life]:
    """Each event's life, from its expression."""

    def operands(element: Element) -> list[Element]:
        if element.tag not in EXPRESSIONS:
            raise draft.error(element.place, f"<{element.tag}> is not supported as a value. Give a <float>.")
        if element.tag != "parameter":
            return element.children
        if (name := element.attributes["name"]) not in parameters:
            raise draft.error(element.place, f'the parameter "{name}" is not defined. Define it.')
        return [parameters[name]]

    roots = [*events.values(), *parameters.values()]
    if cycle := find_cycle(roots, operands):
        names = " → ".join(each.attributes["name"] for each in cycle[:20] if each.tag == "parameter")
        raise draft.error(cycle[0].place, f"these parameters form a cycle: {names}. Remove one of the links.")
    values: dict[Element, Value] = {}
    for element in post_order(roots, operands):
        values[element] = _value(element, [values[each] for each in operands(element)], draft)
    found = {}
    for name, element in events.items():
        if isinstance(value := values[element], str):
            raise draft.error(element.place, f'the probability of "{name}" is the mission time. Correct it.')
        found[name] = value if isinstance(value, Life) else Fixed(value)
    return found


def _value(element: Element, operands: list[Value], draft: Draft) -> Value:
    tag = element.tag
    if tag in ("float", "int"):
        return draft.number(element.attributes["value"], element.place, "the value")
    if tag in ("parameter", MISSION_TIME):
        return operands[0] if operands else MISSION_TIME
    numbers = [each for each in operands if isinstance(each, float)]
    runs_with_mission = tag not in _ARITHMETIC and operands[-1:] == [MISSION_TIME]
    if len(numbers) + runs_with_mission < len(operands):
        raise draft.error(
            element.place,
            f"<{tag}> of something that depends on the mission time is not supported. "
            "Use the mission time only as the last part of <exponential> or <Weibull>.",
        )
    try:
        if tag in _ARITHMETIC:
            return float(_ARITHMETIC[tag](*numbers))
        if min(numbers) < 0:
            raise ValueError("a part is negative")
        if tag == "exponential":
            return Exponential(*numbers) if runs_with_mission else _exponential(*numbers)
        return _weibull(*numbers)
    except (ArithmeticError, ValueError, TypeError) as error:
        reason = "it has the wrong number of parts" if isinstance(error, TypeError) else error
        raise draft.error(element.place, f"<{tag}> has no value: {reason}. Correct it.") from error


def _exponential(rate: float, hours: float) -> float:
    return -math.expm1(-rate * hours)


def _weibull(scale: float, shape: float, shift: float, hours: float | None = None) -> Value:
    if not (scale and shape):
        raise ValueError("its scale and shape must be above zero")
    if hours is not None:
        return -math.expm1(-((max(hours - shift, 0) / scale) ** shape))
    if shift:
        raise ValueError("a time shift other than 0 is not supported")
    return AgedWeibull(shape, scale)
