"""The numbered graph that the solvers work on. A literal is a node's number, negative for its negation."""

from collections.abc import Iterable
from typing import NamedTuple

from fleetrisk.trees.walk import post_order

TRUE, FALSE = 1, 2
DUAL = {"and": "or", "or": "and"}


class Node(NamedTuple):
    """An event, a gate, or the `claim` of a spare gate on one of its spares."""

    op: str
    args: tuple[int, ...] = ()
    k: int = 0
    links: tuple[int, ...] = ()
    """What else it depends on; links, unlike `args`, may form cycles.

    A spare gate: its claim on each input after the first.
    A claim: its gate, the spare, then the other gates' claims on that spare.
    """
    name: str = ""
    """An event's name."""
    woken_by: int = 0
    """The node whose failure ends an event's dormancy; 0 if it is never dormant."""
    started_by: int = 0
    """The node whose failure lets an event start to age; 0 if it ages from the start."""

    @property
    def needs(self) -> list[int]:
        return [abs(each) for each in (*self.args, *self.links, self.woken_by, self.started_by) if each]

    @property
    def is_dynamic(self) -> bool:
        return self.op in ("pand", "por", "spare", "claim") or bool(self.woken_by or self.started_by)


Graph = dict[int, Node]
CONSTANTS: Graph = {TRUE: Node("and"), FALSE: Node("or")}


def negated(literal: int) -> int:
    return {TRUE: FALSE, FALSE: TRUE}.get(literal, -literal)


def reachable(graph: Graph, roots: Iterable[int]) -> Graph:
    return {number: graph[number] for number in post_order(roots, lambda number: graph[number].needs)}


def inputs_first(graph: Graph) -> list[int]:
    return post_order(graph, lambda number: map(abs, graph[number].args))
