"""Variable orders. Each of these is the best by far on some trees, so the builder tries them in turn."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fleetrisk.trees.logic import Graph
from fleetrisk.trees.walk import post_order

Inputs = dict[int, list[int]]
"""Each node's inputs, none for a variable. Inputs come first, and the root last."""

MAX_QUADRATIC_STEPS = 3_000_000
FORCE_ROUNDS = 30


def candidate_orders(gates: Graph) -> Iterator[list[int]]:
    """Different orders, from the top level down, the most dependable first. Each is made when asked for."""
    inputs: Inputs = {}
    for number, node in gates.items():
        inputs |= {abs(arg): [] for arg in node.args if abs(arg) not in inputs}
        inputs[number] = list(dict.fromkeys(map(abs, node.args)))
    # Several gates may have no parent, so node 0 is put above them.
    inputs[0] = sorted(set(gates).difference(*inputs.values()))
    seen = []
    for order in _orders(inputs):
        if order not in seen:
            seen.append(order)
            yield order


def _orders(inputs: Inputs) -> Iterator[list[int]]:
    uses = Counter(child for children in inputs.values() for child in children)
    depth: dict[int, int] = {}
    for number, children in inputs.items():
        depth[number] = 1 + max((depth[child] for child in children), default=0)
    deepest_first = _depth_first(inputs, lambda number: (-depth[number], -uses[number]))
    yield deepest_first
    if len(deepest_first) * uses.total() > MAX_QUADRATIC_STEPS:
        yield _depth_first(inputs, depth.__getitem__)
        yield _depth_first(inputs, lambda number: -uses[number])
        yield _by_force(inputs, deepest_first)
        return
    beneath = {number: 1 << index for index, number in enumerate(deepest_first)}
    for number, children in inputs.items():
        for child in children:
            beneath[number] = beneath.get(number, 0) | beneath[child]
    size = {number: mask.bit_count() for number, mask in beneath.items()}
    yield _fewest_new_first(inputs, beneath, uses)
    yield _depth_first(inputs, lambda number: (-uses[number], -size[number]))
    yield _by_force(inputs, _depth_first(inputs, lambda number: -size[number]))
    yield _depth_first(inputs, lambda number: (bool(inputs[number]), -size[number], -uses[number]))
    yield _heaviest_first(inputs)


def _depth_first(inputs: Inputs, key: Callable[[int], Any]) -> list[int]:
    return [
        number for number in post_order([0], lambda gate: sorted(inputs[gate], key=key)) if not inputs[number]
    ]


def _fewest_new_first(inputs: Inputs, beneath: dict[int, int], uses: Counter[int]) -> list[int]:
    """Depth first, always into the input that has the fewest variables still to place."""
    unplaced = beneath[0]

    def children(gate: int) -> Iterator[int]:
        nonlocal unplaced
        waiting = list(inputs[gate])
        if not waiting:
            unplaced &= ~beneath[gate]
        while waiting:
            child = min(waiting, key=lambda each: ((beneath[each] & unplaced).bit_count(), -uses[each]))
            waiting.remove(child)
            yield child

    return [number for number in post_order([0], children) if not inputs[number]]


def _by_force(inputs: Inputs, start: list[int]) -> list[int]:
    """The FORCE method: each node moves to the mean of the centres of the gates that it takes part in."""
    index = {number: row for row, number in enumerate(inputs)}
    position = {number: float(level) for level, number in enumerate(start)}
    for number, children in inputs.items():
        if children:
            position[number] = sum(position[child] for child in children) / len(children)
    edges = [[number, *children] for number, children in inputs.items() if children]
    edge, member = np.array([(row, index[number]) for row, each in enumerate(edges) for number in each]).T
    at = np.array([position[number] for number in inputs])
    for _ in range(FORCE_ROUNDS):
        centres = np.bincount(edge, at[member]) / np.bincount(edge)
        pulled = np.bincount(member, centres[edge]) / np.bincount(member)
        at[np.argsort(pulled, kind="stable")] = np.arange(len(at))
    return sorted(start, key=lambda number: at[index[number]])


def _heaviest_first(inputs: Inputs) -> list[int]:
    """Dynamic weights: the root's weight is shared out downwards, and the heaviest variable is taken out."""
    live = {number: list(children) for number, children in reversed(inputs.items()) if children}
    parents: Inputs = {number: [] for number in inputs}
    for number, children in live.items():
        for child in children:
            parents[child].append(number)
    waiting = [number for number in inputs if number not in live]
    order = []
    while waiting:
        weight = dict.fromkeys(inputs, 0.0) | {0: 1.0}
        for number, children in live.items():
            share = weight[number] / len(children)
            for child in children:
                weight[child] += share
        order.append(max(waiting, key=weight.__getitem__))
        waiting.remove(order[-1])
        spent = order[-1:]
        for number in spent:
            for parent in parents[number]:
                live[parent].remove(number)
                if not live[parent]:
                    del live[parent]
                    spent.append(parent)
    return order
