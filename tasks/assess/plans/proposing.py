"""A compliance table to start from: a few bands of age, each with a limit in round months.

Of the tables that keep every guideline, it takes the one whose units wait longest on average.
"""

from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np
import tomlkit

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from fleetrisk.risk.metric import exceeds
from fleetrisk.toml_values import toml_value
from schemas.case import Case
from schemas.plan import Plan
from tasks.assess.deadline import TimeLimits
from tasks.assess.methods.method import Method
from tasks.assess.plans.course import courses_of
from tasks.assess.plans.rollout import Rollout
from tasks.assess.plans.sentences import plan_in_words
from tasks.assess.results import Deadline, ProposedTable

_MONTHS = np.array([1, 2, 3, 6, 9, 12, 18, 24, 30, 36, 48, 60, 72, 96, 120, 180], float)
_SHARES_YOUNGER = (0.2, 0.4, 0.6, 0.8, 0.9, 0.97)
_BANDS = 3
_WORTH_A_TABLE = 1.1
_TRIES = 4


def propose_table(
    case: Case, as_of: date, methods: Sequence[Method], limits: TimeLimits, deadline: Deadline
) -> list[ProposedTable]:
    """None where a table would gain under a tenth on the single deadline, as when age makes no difference."""
    assert case.fleet
    modes = methods[0].modes
    ages = max((mode.evidence.at_risk.age for mode in modes), key=len)
    single = (deadline.correct_by - as_of).days / DAYS_PER_MONTH
    if (
        single <= 0
        or single * _WORTH_A_TABLE > _MONTHS[-1]
        or not len(ages)
        or any(method.lacking for method in methods)
    ):
        return []
    edges = np.unique([_rounded(age) for age in np.quantile(ages, _SHARES_YOUNGER)])
    edges = edges[(edges > ages.min()) & (edges <= ages.max())]
    if not len(edges):
        return []
    tables = _tables(len(edges) + 1)
    waits = (
        _MONTHS[tables]
        @ np.bincount(np.searchsorted(edges, ages, "right"), minlength=len(edges) + 1)
        / len(ages)
    )
    groups = {mode.name: np.searchsorted(edges, mode.fleet.age, "right") for mode in modes}
    is_good = (waits >= _WORTH_A_TABLE * single) & ~(limits.excess_of_tables(groups, _MONTHS, tables) > 1)
    for number in sorted(np.flatnonzero(is_good), key=lambda number: -waits[number])[:_TRIES]:
        document = _plan(edges, _MONTHS[tables[number]], case.fleet.clock)
        plan = Plan.model_validate(document)
        courses = courses_of(Rollout(plan, case.fleet, as_of, modes))
        if not exceeds(max(limits.excess(courses), *(method.excess(courses) for method in methods))):
            return [
                ProposedTable(
                    _as_toml(document), plan_in_words(plan, case.fleet.clock), float(waits[number]), single
                )
            ]
    return []


def _rounded(age: float) -> float:
    """To a half of its leading digit."""
    step = 10.0 ** np.floor(np.log10(max(age, 10))) / 2
    return float(round(age / step) * step)


@cache
def _tables(groups: int) -> Any:
    """Each group's place in `_MONTHS`, from the youngest, for every table in which older units never wait longer."""
    bands = min(_BANDS, groups)
    limits = np.array(list(combinations_with_replacement(range(len(_MONTHS) - 1, -1, -1), bands)))
    cuts = combinations(range(1, groups), bands - 1)
    return np.vstack([limits[:, np.searchsorted(cut, np.arange(groups), "right")] for cut in cuts])


def _plan(edges: Floats, months: Floats, clock: str) -> dict[str, Any]:
    firsts = np.flatnonzero(np.diff(months, prepend=0))
    bounds = [0, *(int(edges[first - 1]) for first in firsts[1:]), 0]
    steps = []
    for first, low, high in zip(firsts, bounds, bounds[1:], strict=False):
        name = (
            f"{low:,} {clock} or more"
            if not high
            else f"{low:,} to {high:,} {clock}"
            if low
            else f"under {high:,} {clock}"
        )
        band = {key: age for key, age in (("from_age", low), ("to_age", high)) if age}
        steps.append({"name": name, "do": "terminate", **band, "due": {"months": int(months[first])}})
    return {"name": "table by age", "steps": steps[::-1]}


def _as_toml(plan: dict[str, Any]) -> str:
    steps = [step | {"due": tomlkit.value(toml_value(step["due"]))} for step in plan["steps"]]
    return str(tomlkit.dumps({"plans": [plan | {"steps": steps}]}))
