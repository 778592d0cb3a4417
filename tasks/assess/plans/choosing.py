"""The cheapest plan, or set of plans, that makes a case safe."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

from fleetrisk.risk.metric import exceeds
from tasks.assess.deadline import TimeLimits
from tasks.assess.methods.method import Method
from tasks.assess.plans.course import Course, Courses
from tasks.assess.results import Figure

# A set that covers the same modes as so many cheaper ones is not looked at.
_SETS_FOR_EACH_COVER = 16
_MOST_SETS_JUDGED = 200
_MOST_SETS = 20_000


@dataclass(frozen=True)
class Candidate:
    """A plan that holds its criteria on its own modes."""

    name: str
    cost: float | None
    risk: float
    courses: Courses
    passes_alone: bool


def cheapest_safe_set(
    candidates: Sequence[Candidate],
    uncorrected: Sequence[Figure],
    methods: Sequence[Method],
    limits: TimeLimits | None,
) -> list[Candidate]:
    """By cost, then by the number of plans, then by risk. Plans with no cost come last. Empty if none is safe."""
    needed = list(dict.fromkeys(figure.mode for figure in uncorrected if figure.is_over and figure.mode))
    queue: list[tuple[tuple[float, ...], tuple[int, ...]]] = [((), ())]
    seen, covers, judged = set[tuple[int, ...]](), Counter[frozenset[str]](), 0
    while queue and judged < _MOST_SETS_JUDGED and len(seen) < _MOST_SETS:
        numbers = heappop(queue)[1]
        chosen = [candidates[number] for number in numbers]
        covered = frozenset(mode for each in chosen for mode in each.courses)
        covers[covered] += 1
        missing = next((mode for mode in needed if mode not in covered), None)
        if chosen and not missing and _leaves_little(covered, uncorrected):
            judged += len(chosen) > 1
            if _is_safe(chosen, methods, limits):
                return chosen
        if covers[covered] > _SETS_FOR_EACH_COVER:
            continue
        for number, each in enumerate(candidates):
            helps = missing in each.courses if missing else not covered.issuperset(each.courses)
            if helps and (larger := tuple(sorted((*numbers, number)))) not in seen:
                seen.add(larger)
                heappush(queue, (_merit([*chosen, each]), larger))
    return []


def _merit(plans: Sequence[Candidate]) -> tuple[float, ...]:
    cost = sum(inf if plan.cost is None else plan.cost for plan in plans)
    return cost, len(plans), sum(plan.risk for plan in plans)


def _leaves_little(covered: frozenset[str], uncorrected: Sequence[Figure]) -> bool:
    """Modes that are each within a guideline may be over it together."""
    left = [figure for figure in uncorrected if figure.mode and figure.mode not in covered]
    return not any(
        exceeds(
            sum(figure.value or 0 for figure in left if figure.metric == total.metric), total.guideline or 0
        )
        for total in uncorrected
        if total.is_over and total.mode is None
    )


def _is_safe(plans: Sequence[Candidate], methods: Sequence[Method], limits: TimeLimits | None) -> bool:
    """Where two plans act on one mode, only the safer is counted."""
    courses: dict[str, Course] = {}
    for plan in sorted(plans, key=lambda plan: -plan.risk):
        courses |= plan.courses
    if len(plans) == 1:
        passes = plans[0].passes_alone
    else:
        passes = not any(exceeds(method.excess(courses)) for method in methods)
    return passes and not (limits and exceeds(limits.excess(courses)))
