"""Minimal cut sets: all are counted, and only the most probable are listed."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np

from fleetrisk.trees import construction
from fleetrisk.trees.builder import Builder
from fleetrisk.trees.diagram import Diagram
from fleetrisk.trees.errors import Deadline, TreeError
from fleetrisk.trees.lives import Floats
from fleetrisk.trees.solver import Solver

IMPOSSIBLE_COST = 1e6
"""Stands for −ln 0, so that a set with an event that cannot fail still comes in its turn: last."""


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    count: int | None
    """None if there were too many cut sequences to find them all."""
    most_probable: list[CutSet]
    ordered: bool
    """Whether they are cut sequences, whose events must fail in the order given."""


def static_cut_sets(solver: Solver, hours: float | None, most: int) -> CutSets:
    """The least sets of events whose failure, with all others working, fails the top event."""
    plan, top = solver.plan, solver.literals[0]
    if len(solver.literals) > 1:
        raise TreeError("cut sets are the top event's. Compile the solver without other gates.")
    end = np.array([[hours or 0.0]])
    chance = {
        number: float(solver.tree.events[name].life.chances(end)[0].mean())
        for number, name in plan.events.items()
    }
    families, failed_when_sound = _families(solver)
    if (abs(top) in failed_when_sound) != (top < 0):
        return CutSets(1, [CutSet((), 1.0)][:most], ordered=False)
    counts = dict.fromkeys(chance, 1)
    least = {number: -math.log(p) if p else IMPOSSIBLE_COST for number, p in chance.items()}
    costs = {}
    for number, family in families.items():
        counts[number] = _count(family, counts)
        costs[number] = _least_costs(family, least)
        least[number] = costs[number][family.roots[0]]
    place = {name: index for index, name in enumerate(solver.tree.events)}
    listed = [
        CutSet(
            tuple(sorted((plan.events[number] for number in numbers), key=place.__getitem__)),
            math.prod(chance[number] for number in numbers),
        )
        for numbers in islice(_cheapest_first(abs(top), families, costs, least), most)
    ]
    listed.sort(key=lambda each: -each.probability)
    return CutSets(counts[abs(top)], listed, ordered=False)


def _families(solver: Solver) -> tuple[dict[int, Diagram], set[int]]:
    """Each module's minimal sets as a zero-suppressed diagram, and the modules true with nothing failed.

    Such a module is negated, so that in every family a variable stands for some events having failed.
    """
    builder = Builder(solver.limits, Deadline(solver.limits))
    is_coherent = solver.tree.is_coherent
    families, failed_when_sound = {}, set[int]()
    for number in solver.plan.order:
        if number not in solver.plan.static:
            continue
        diagram = solver.plan.static[number][0].flipped(failed_when_sound, False)
        node = diagram.roots[0]
        while node > 1:
            node = diagram.low[node]
        if node:
            failed_when_sound.add(number)
            diagram = diagram.flipped(set(), True)
        # A plain `and` or `or` reads the same as a family of sets.
        high, low, onward = diagram.high[2:], diagram.low[2:], np.arange(1, len(diagram) - 1)
        is_and = not low.any() and np.array_equal(high, onward)
        is_or = np.all(high == 1) and np.array_equal(low, onward * (onward > 1))
        if not (is_and or is_or):
            diagram = diagram if is_coherent else builder.derived(construction.monotone_cover, diagram)
            diagram = builder.derived(construction.minimal_sets, diagram)
        families[number] = diagram
    return families, failed_when_sound


def _count(family: Diagram, counts: dict[int, int]) -> int:
    totals = np.zeros(len(family), dtype=object)
    totals[1] = 1
    for variable, nodes in family.levels():
        totals[nodes] = totals[family.high[nodes]] * counts[variable] + totals[family.low[nodes]]
    return totals[family.roots[0]]


def _least_costs(family: Diagram, least: dict[int, float]) -> Floats:
    """For each node, −ln of the probability of its most probable set."""
    costs = np.zeros(len(family))
    costs[0] = np.inf
    for variable, nodes in family.levels():
        costs[nodes] = np.minimum(costs[family.high[nodes]] + least[variable], costs[family.low[nodes]])
    return costs


def _cheapest_first(
    top: int, families: dict[int, Diagram], costs: dict[int, Floats], least: dict[int, float]
) -> Iterator[list[int]]:
    """Follows the cheapest way to a whole set, and queues each turning not taken at what more it costs.

    The events chosen, and the (module, node) pairs still to follow, are linked lists that turnings share.
    """
    tie_break = count()

    def taking(variable: int, chosen: Any, ahead: Any) -> tuple[Any, Any]:
        if variable in families:
            return chosen, ((variable, families[variable].roots[0]), ahead)
        return (variable, chosen), ahead

    queue = [(least[top], 0, taking(top, None, None))] if least[top] < np.inf else []
    while queue:
        cost, _, (chosen, ahead) = heapq.heappop(queue)
        while ahead:
            (module, node), ahead = ahead
            if node == 1:
                continue
            family = families[module]
            variable = family.variables[bisect_right(family.ends, node)]
            high, low = family.high[node], family.low[node]
            ways = [
                (costs[module][high] + least[variable], taking(variable, chosen, ((module, high), ahead))),
                (costs[module][low], (chosen, ((module, low), ahead))),
            ]
            (best, (chosen, ahead)), (other, turning) = sorted(ways, key=lambda way: way[0])
            if other < np.inf:
                heapq.heappush(queue, (cost + other - best, next(tie_break), turning))
        events = []
        while chosen:
            event, chosen = chosen
            events.append(event)
        yield events
