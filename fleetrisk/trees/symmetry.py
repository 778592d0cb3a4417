"""Branches of a dynamic module that are copies of each other: which copy is in which state is no matter."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from fleetrisk.trees.errors import Deadline
from fleetrisk.trees.logic import Node
from fleetrisk.trees.machine import Flags, Indices, Machine

UNORDERED = ("and", "or", "atleast", "xor")
EXACT_FLOAT_BITS = 52


def interchangeable(machine: Machine, deadline: Deadline) -> list[Indices]:
    """Each array is (copies, size): the rows of copies whose states may be swapped. Inner ones come first."""
    users = defaultdict(set)
    shapes: dict[int, int] = {}
    known: dict[Hashable, int] = {}
    for row, node in machine.nodes.items():
        for child in node.needs:
            users[child].add(row)
        inputs = [(shapes[abs(arg)], arg > 0) for arg in node.args]
        shape = (
            node.op,
            node.k,
            machine.leaves.get(row),
            *(sorted(inputs) if node.op in UNORDERED else inputs),
        )
        shapes[row] = known.setdefault(shape, len(known))
    found = []
    for node in machine.nodes.values():
        alike = defaultdict(list)
        for arg in node.args if node.op in UNORDERED else ():
            alike[shapes[abs(arg)]].append(abs(arg))
        for rows in alike.values():
            while len(rows) > 1:
                deadline.check()
                copies, rows = _copies_of_first(machine, rows, shapes, users)
                found += [np.array(copies)] if len(copies) > 1 else []
    return found


def _copies_of_first(
    machine: Machine, rows: list[int], shapes: dict[int, int], users: dict[int, set[int]]
) -> tuple[list[list[int]], list[int]]:
    """The copies of the first branch, and the branches that are not."""
    copies: list[list[int]] = []
    taken: set[int] = set()
    others = []
    for row in rows[1:]:
        pairs = _paired(machine, rows[0], row, shapes)
        fits = not copies or (list(pairs) == copies[0] and taken.isdisjoint(pairs.values()))
        if pairs and fits and _swap_changes_nothing(machine, pairs, users):
            copies = copies or [list(pairs)]
            copies.append(list(pairs.values()))
            taken.update(pairs.values())
        else:
            others.append(row)
    return copies, others


def _paired(machine: Machine, first: int, second: int, shapes: dict[int, int]) -> dict[int, int]:
    """A guess at which node of one branch stands for which of the other, leaving out what they share."""

    def parts(node: Node) -> list[int]:
        args = [abs(arg) for arg in node.args]
        if node.op in UNORDERED:
            args.sort(key=shapes.__getitem__)
        return [*args, *(node.links if node.op == "spare" else ()), node.woken_by, node.started_by]

    pairs: dict[int, int] = {}
    pending = [(first, second)]
    while pending:
        one, other = pending.pop()
        if one != other and one not in pairs:
            if shapes.get(one) != shapes.get(other):
                return {}
            pairs[one] = other
            pending += zip(parts(machine.nodes[one]), parts(machine.nodes[other]), strict=True)
    return pairs


def _swap_changes_nothing(machine: Machine, pairs: dict[int, int], users: dict[int, set[int]]) -> bool:
    swap = pairs | {other: one for one, other in pairs.items()}
    if len(swap) < 2 * len(pairs) or machine.root in swap:
        return False

    def wiring(node: Node, moves: dict[int, int]) -> tuple[list[int], ...]:
        args = [moves.get(abs(arg), abs(arg)) * (1 if arg > 0 else -1) for arg in node.args]
        links = [moves.get(link, link) for link in (node.woken_by, node.started_by, *node.links)]
        if node.op == "claim":
            links[4:] = sorted(links[4:])
        return sorted(args) if node.op in UNORDERED else args, links

    touched = set(swap).union(*(users[row] for row in swap))
    nodes = machine.nodes
    return all(wiring(nodes[row], swap) == wiring(nodes[swap.get(row, row)], {}) for row in touched)


def sort_copies(states: Flags, groups: list[Indices]) -> None:
    """Puts the copies of each state in one order, so that states that differ only by a swap become one."""
    for rows in groups:
        flags = np.concatenate(states[:, rows], axis=1)
        telling = flags[:, :EXACT_FLOAT_BITS]
        codes = np.einsum("b,cbs->cs", 2.0 ** np.arange(telling.shape[1]), telling)
        order = np.argsort(codes, axis=0, kind="stable")
        moved = np.flatnonzero((order != np.arange(len(rows))[:, None]).any(axis=0))
        in_order = np.take_along_axis(flags[:, :, moved], order[:, None, moved], axis=0)
        for kind, part in enumerate(np.split(in_order, 2, axis=1)):
            states[kind, rows[:, :, None], moved] = part
