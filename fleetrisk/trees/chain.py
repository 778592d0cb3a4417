"""The Markov chain of a dynamic module: every state that it can reach."""

from dataclasses import dataclass

import numpy as np

from fleetrisk.trees.errors import Deadline, too_large
from fleetrisk.trees.lives import Floats
from fleetrisk.trees.machine import FAILED, Flags, Indices, Machine, keys_of
from fleetrisk.trees.symmetry import interchangeable, sort_copies

MAX_START_EVENTS = 16
FLAGS_AT_ONCE = 4_000_000
FLAGS_PER_STATE_ALLOWED = 2_000
"""Bounds the work on a chain whose states are few but very wide."""


@dataclass(frozen=True)
class Outcomes:
    """The states that each of several causes leads to: one each, unless gates race for a spare."""

    states: Indices
    starts: Indices
    """Where each cause's states begin."""

    @property
    def has_race(self) -> bool:
        return len(self.states) > len(self.starts)


@dataclass(frozen=True)
class Chain:
    """Transitions are in order of their source. Failures are never undone, so there is no cycle."""

    has_failed: Flags
    """For each state."""
    failed_at_start: Flags
    """(leaves, ways): the ways in which the mission can start."""
    first: Outcomes
    source: Indices
    leaf: Indices
    pace: Floats
    """The share of the leaf's full rate at which the transition is taken."""
    target: Outcomes

    @property
    def has_race(self) -> bool:
        return self.first.has_race or self.target.has_race


def explore(machine: Machine, max_states: int, deadline: Deadline) -> Chain:
    register = _Register(machine, interchangeable(machine, deadline), max_states)
    failed_at_start = _ways_to_start(machine)
    first = register.outcomes(*machine.start(failed_at_start))
    none = np.zeros(0, dtype=np.intp)
    moves = [(none, none, np.zeros(0), none, none)]
    explored = outcomes = 0
    while register.waiting:
        deadline.check()
        states = register.next_batch()
        paces = machine.paces(states)
        columns, leaves = np.nonzero(paces.T)
        if len(columns):
            target = register.outcomes(*machine.after(states, columns, leaves))
            starts = outcomes + target.starts
            moves.append((explored + columns, leaves, paces[leaves, columns], target.states, starts))
            outcomes += len(target.states)
        explored += states.shape[2]
    source, leaf, pace, targets, starts = map(np.concatenate, zip(*moves, strict=True))
    has_failed = np.concatenate(register.has_failed)
    return Chain(has_failed, failed_at_start, first, source, leaf, pace, Outcomes(targets, starts))


def _ways_to_start(machine: Machine) -> Flags:
    uncertain = [index for index, leaf in enumerate(machine.leaves.values()) if leaf.may_start_failed]
    if len(uncertain) > MAX_START_EVENTS:
        raise too_large(f"{MAX_START_EVENTS} events of fixed probability in one dynamic module")
    ways = np.zeros((len(machine.leaves), 2 ** len(uncertain)), dtype=bool)
    ways[uncertain] = np.arange(ways.shape[1]) >> np.arange(len(uncertain))[:, None] & 1
    return ways


class _Register:
    """Numbers states as they are found, and queues the new ones."""

    def __init__(self, machine: Machine, copies: list[Indices], max_states: int) -> None:
        self._root = machine.root
        self._copies = copies
        self._max_states = max_states
        self._flags_left = max_states * FLAGS_PER_STATE_ALLOWED
        self._batch = max(1, FLAGS_AT_ONCE // (len(machine.nodes) * max(1, len(machine.leaves))))
        self._numbers: dict[bytes, int] = {}
        self.waiting: list[Flags] = []
        self.has_failed: list[Flags] = []

    def outcomes(self, states: Flags, origins: Indices) -> Outcomes:
        sort_copies(states, self._copies)
        known, numbers = len(self._numbers), self._numbers
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys_of(states)], dtype=np.intp)
        self._flags_left -= states[FAILED].size
        if len(numbers) > self._max_states or self._flags_left < 0:
            raise too_large(f"{self._max_states:,} states in a Markov chain")
        highest_before = np.maximum.accumulate(np.concatenate([[known - 1], found[:-1]]))
        if len(new := np.flatnonzero(found > highest_before)):
            self.waiting += [
                states.take(new[at : at + self._batch], 2) for at in range(0, len(new), self._batch)
            ]
            self.has_failed.append(states[FAILED, self._root, new])
        if origins[-1] + 1 == len(origins):
            return Outcomes(found, origins)
        origins, found = np.divmod(np.unique(origins * len(numbers) + found), len(numbers))
        return Outcomes(found, np.flatnonzero(np.diff(origins, prepend=-1)))

    def next_batch(self) -> Flags:
        batch = [self.waiting.pop(0)]
        size = batch[0].shape[2]
        while self.waiting and (size := size + self.waiting[0].shape[2]) <= self._batch:
            batch.append(self.waiting.pop(0))
        return np.concatenate(batch, axis=2)
