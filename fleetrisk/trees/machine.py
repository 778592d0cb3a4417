"""How a dynamic module moves from state to state, for many states at once.

A state is two flags for each node: failed, and safe (it can no longer fail). States are the columns
of one array, so that each gate costs a few array operations however many states there are.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetrisk.trees.errors import too_large
from fleetrisk.trees.lives import Floats
from fleetrisk.trees.logic import Graph, Node, inputs_first
from fleetrisk.trees.walk import post_order

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
FAILED, SAFE = 0, 1
MAX_RACE_FLAGS = 400_000_000


class Leaf(NamedTuple):
    """What the chain needs to know of an event, or of a module that stands as one."""

    identity: Hashable
    """Equal for leaves that fail alike."""
    dormancy: float
    ages: bool
    may_start_failed: bool


class Machine:
    """States have the shape (2, nodes, count). Nodes are renumbered from 1, inputs first."""

    def __init__(self, graph: Graph, root: int, leaves: Mapping[int, Leaf]) -> None:
        self.row_of = {number: row for row, number in enumerate(inputs_first(graph), 1)}
        self.nodes = {row: self._renumbered(graph[number]) for number, row in self.row_of.items()}
        self.root = self.row_of[root]
        self.leaves = {self.row_of[number]: leaf for number, leaf in leaves.items()}
        self.leaf_rows = np.array(list(self.leaves), dtype=np.intp)
        self._gates = [
            (row, node, np.abs(np.array(node.args, dtype=np.intp)))
            for row, node in self.nodes.items()
            if node.op not in ("event", "claim", "spare")
        ]
        self._reversible: set[int] = set()
        self._can_be_safe = {row for row, leaf in self.leaves.items() if not leaf.ages}
        for row, node in self.nodes.items():
            if node.op == "xor" or any(arg < 0 or arg in self._reversible for arg in node.args):
                self._reversible.add(row)
            elif node.op in ("pand", "por", "claim") or self._can_be_safe.intersection(node.args):
                self._can_be_safe.add(row)
        self._pools = self._pools_of_spares()
        self._users_first = post_order([self.root], lambda row: self.nodes[row].needs)[::-1]
        place = {row: index for index, row in enumerate(self._users_first)}
        self._has_loops = any(place[to] <= place[row] for row in place for to in self.nodes[row].needs)

    def _renumbered(self, node: Node) -> Node:
        return node._replace(
            args=tuple(self.row_of[arg] if arg > 0 else -self.row_of[-arg] for arg in node.args),
            links=tuple(self.row_of[link] for link in node.links),
            woken_by=self.row_of.get(node.woken_by, 0),
            started_by=self.row_of.get(node.started_by, 0),
        )

    def _pools_of_spares(self) -> list[list[int]]:
        """Spare gates that compete with each other, directly or through others."""

        def rivals(gate: int) -> list[int]:
            claims = [rival for claim in self.nodes[gate].links for rival in self.nodes[claim].links[2:]]
            return [self.nodes[claim].links[0] for claim in claims]

        pools: list[list[int]] = []
        for row, node in self.nodes.items():
            if node.op == "spare" and not any(row in pool for pool in pools):
                pools.append(post_order([row], rivals))
        return pools

    def start(self, leaves_failed: Flags) -> tuple[Flags, Indices]:
        """The states at the start of the mission, given which leaves have failed; see `_settle`."""
        states = np.zeros((2, len(self.nodes) + 1, leaves_failed.shape[1]), dtype=bool)
        # Row 0 stands for "no condition" in an event's `woken_by` and `started_by`.
        states[FAILED, 0] = True
        states[FAILED, self.leaf_rows] = leaves_failed
        ageless = [row for row, leaf in self.leaves.items() if not leaf.ages]
        states[SAFE, ageless] = ~states[FAILED, ageless]
        return self._settle(states)

    def paces(self, states: Flags) -> Floats:
        """(leaves, count): the share of its full rate at which each leaf fails next."""
        failed = states[FAILED]
        nodes = [self.nodes[row] for row in self.leaves]
        dormancy = np.array([leaf.dormancy for leaf in self.leaves.values()])[:, None]
        can_fail = ~states[:, self.leaf_rows].any(axis=0) & failed[[node.started_by for node in nodes]]
        return np.where(failed[[node.woken_by for node in nodes]], 1.0, dormancy) * can_fail

    def after(self, states: Flags, columns: Indices, leaves: Indices) -> tuple[Flags, Indices]:
        """What follows when each of `leaves` fails in the state in the matching column; see `_settle`."""
        following = states.take(columns, axis=2)
        following[FAILED, self.leaf_rows[leaves], np.arange(len(columns))] = True
        return self._settle(following)

    def _settle(self, states: Flags) -> tuple[Flags, Indices]:
        """Passes failures up the tree, all within one instant.

        Gives the resulting states and the column that each came from. One column gives several states
        where gates need a shared spare at the same instant: one for each order of serving them.
        """
        origins = np.arange(states.shape[2])
        self._spread_failures(states)
        while self._pools:
            needy = [np.array([self._needs_spare(states, gate) for gate in pool]) for pool in self._pools]
            if not any(each.any() for each in needy):
                break
            columns = np.arange(len(origins))
            for pool, waiting in zip(self._pools, needy, strict=True):
                states, columns = self._serve(pool, waiting[:, columns], states, columns)
            origins = origins[columns]
            self._spread_failures(states)
        self._spread_safety(states)
        self._drop_what_no_longer_matters(states)
        return states, origins

    def _spread_failures(self, states: Flags) -> None:
        failed, safe = states
        for row, node, args in self._gates:
            inputs = failed[args[:1] if node.op == "por" else args]
            if row in self._reversible:
                failed[row] = _output(node, inputs ^ (np.array(node.args) < 0)[:, None])
            elif row in self._can_be_safe:
                failed[row] |= _output(node, inputs) & ~safe[row]
            else:
                failed[row] |= _output(node, inputs)

    def _needs_spare(self, states: Flags, gate: int) -> Flags:
        failed, node = states[FAILED], self.nodes[gate]
        holds_one = (failed[list(node.links)] & ~failed[list(node.args[1:])]).any(axis=0)
        return failed[node.args[0]] & ~holds_one & ~failed[gate]

    def _serve(self, pool: list[int], needy: Flags, states: Flags, origins: Indices) -> tuple[Flags, Indices]:
        while needy.any():
            is_race = needy.sum(axis=0).max() > 1
            turn = needy
            if is_race:
                columns, chosen = np.nonzero(np.vstack([needy, ~needy.any(axis=0)]).T)
                if len(columns) * states.shape[1] > MAX_RACE_FLAGS:
                    raise too_large("ways in which gates can compete for spares at one instant")
                states, origins, needy = states.take(columns, axis=2), origins[columns], needy[:, columns]
                turn = chosen == np.arange(len(pool))[:, None]
            for gate, served in zip(pool, turn, strict=True):
                self._claim(states, gate, served)
            needy = needy & ~turn
            if is_race:
                keys = zip(origins.tolist(), keys_of(states), keys_of(needy), strict=True)
                kept = np.sort(list({key: column for column, key in enumerate(keys)}.values()))
                states, origins, needy = states.take(kept, axis=2), origins[kept], needy[:, kept]
        return states, origins

    def _claim(self, states: Flags, gate: int, needy: Flags) -> None:
        """A claim's failed flag says that it is made, and its safe flag that it never will be."""
        failed, safe = states
        for claim in self.nodes[gate].links:
            _, spare, *rivals = self.nodes[claim].links
            taken = needy & ~(failed[claim] | safe[claim] | failed[spare])
            failed[claim] |= taken
            safe[rivals] |= taken & ~failed[rivals]
            needy = needy & ~taken
        failed[gate] |= needy

    def _spread_safety(self, states: Flags) -> None:
        """Runs once the instant is over, so that failures within it count as being in order."""
        failed, safe = states
        for row, node in self.nodes.items():
            if row not in self._can_be_safe or node.op in ("event", "spare"):
                continue
            args = list(node.args)
            if node.op == "claim":
                is_safe = failed[node.links[0]] | failed[node.links[1]]
            elif node.op == "pand":
                is_safe = safe[args].any(axis=0) | (failed[args[1:]] & ~failed[args[:-1]]).any(axis=0)
            elif node.op == "por":
                is_safe = safe[args[0]] | failed[args[1:]].any(axis=0)
            else:
                is_safe = ~_output(node, ~safe[args])
            safe[row] |= is_safe & ~failed[row]

    def _drop_what_no_longer_matters(self, states: Flags) -> None:
        """Marks as failed every node that no open question needs, so that such states become one."""
        failed, safe = states
        is_open = ~(failed | safe)
        is_open[list(self._reversible)] = True
        needed = np.zeros_like(failed)
        needed[self.root] = True
        count = -1
        while count != (count := int(np.count_nonzero(needed))):
            for row in self._users_first:
                node = self.nodes[row]
                if needs := node.args if node.op == "spare" else node.needs:
                    matters = needed[row] & is_open[row]
                    for child in needs:
                        needed[child] |= matters
                    if node.op == "spare":
                        needed[list(node.links)] |= matters & ~failed[list(node.args[1:])]
            if not self._has_loops:
                break
        failed |= ~needed
        safe &= needed


def _output(node: Node, inputs: Flags) -> Flags:
    if node.op == "or":
        return np.logical_or.reduce(inputs)
    if node.op == "atleast":
        return inputs.sum(axis=0, dtype=np.int32) >= node.k
    return np.logical_xor.reduce(inputs) if node.op == "xor" else np.logical_and.reduce(inputs)


def keys_of(flags: Flags) -> list[bytes]:
    """Each column as bytes."""
    rows = flags.reshape(-1, flags.shape[-1]).view(np.uint8)
    packed = np.zeros(((len(rows) + 7) // 8, rows.shape[1]), dtype=np.uint8)
    # np.packbits is slow along this axis.
    for bit in range(8):
        part = rows[bit::8]
        packed[: len(part)] |= part * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T).view(f"V{len(packed)}").ravel().tolist()
