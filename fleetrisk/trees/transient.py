"""A chain's state probabilities over time.

Uniformisation adds only positive terms, and stops only when every state's own sum has settled. So a
probability of 1e-16 has as many right digits as one of 0.5.
"""

import math
from collections.abc import Callable

import numpy as np

from fleetrisk.trees.chain import Chain, Outcomes
from fleetrisk.trees.errors import Deadline, too_large
from fleetrisk.trees.lives import Floats
from fleetrisk.trees.machine import Indices

NEGLIGIBLE = 1e-16
MAX_JUMPS_AT_ONCE = 400.0
"""Keeps the terms of a series from overflowing."""
CALL_COST = 3_000
"""What one term costs besides its arithmetic, in operations."""
MAX_DENSE_STATES = 1_500
MATRIX_SPEED_UP = 100
"""How much faster an operation is within a matrix product."""
TYPICAL_TERMS = 30


class Transient:
    """Hazards are given `at_start`, (samples, leaves), and by their `growth`, (steps, samples, leaves)."""

    def __init__(self, chain: Chain, operations: float, deadline: Deadline) -> None:
        self._chain = chain
        self._size = len(chain.has_failed)
        self._limit = self._operations_left = operations
        self._deadline = deadline
        self._sources, self._source_starts = np.unique(chain.source, return_index=True)
        if not chain.has_race:
            self._by_target = np.argsort(chain.target.states, kind="stable")
            self._targets, self._target_starts = np.unique(
                chain.target.states[self._by_target], return_index=True
            )

    def curve(self, at_start: Floats, growth: Floats) -> tuple[Floats, Floats]:
        """The probabilities of having failed and of working, at the start and after each step."""
        chain = self._chain
        mass = np.zeros((len(at_start), self._size))
        np.add.at(mass.T, chain.first.states, self._start_weights(at_start).T)
        sides = np.column_stack([chain.has_failed, ~chain.has_failed]).astype(float)
        sums = [mass @ sides]
        for hazards in growth:
            mass = self._advance(mass, hazards)
            sums.append(mass @ sides)
        failed, working = np.minimum(np.moveaxis(np.array(sums), 2, 0), 1.0)
        return failed, working

    def bound(self, at_start: Floats, growth: Floats, pick: np.ufunc) -> Floats:
        """A bound on failing by the end, however each race goes. `pick` is np.maximum or np.minimum."""
        chain = self._chain
        risk = np.tile(chain.has_failed.astype(float), (len(at_start), 1))
        for hazards in growth[::-1]:
            rates, exits = self._rates(hazards)

            def jump(ahead: Floats, rates: Floats = rates) -> Floats:
                flow = rates * _picked(ahead, chain.target, pick)
                return self._gathered(flow, self._sources, self._source_starts)

            risk = self._uniformised(risk, jump, exits, lambda before, after: np.array_equal(before, after))
        weighted = self._start_weights(at_start) * _picked(risk, chain.first, pick)
        return np.minimum(weighted.sum(axis=1), 1.0)

    def _start_weights(self, at_start: Floats) -> Floats:
        ways = self._chain.failed_at_start
        weights = np.ones((len(at_start), ways.shape[1]))
        for leaf in np.flatnonzero(ways.any(axis=1)):
            hazard = at_start[:, leaf, None]
            weights *= np.where(ways[leaf], -np.expm1(-hazard), np.exp(-hazard))
        return weights

    def _rates(self, hazards: Floats) -> tuple[Floats, Floats]:
        rates = hazards[:, self._chain.leaf] * self._chain.pace
        return rates, self._gathered(rates, self._sources, self._source_starts)

    def _gathered(self, flow: Floats, states: Indices, starts: Indices) -> Floats:
        total = np.zeros((len(flow), self._size))
        if len(states):
            total[:, states] = np.add.reduceat(flow, starts, axis=1)
        return total

    def _advance(self, mass: Floats, hazards: Floats) -> Floats:
        rates, exits = self._rates(hazards)
        jumps = float(exits.max())
        squaring_cost = (TYPICAL_TERMS + math.log2(1 + jumps)) * self._product_cost() * len(mass)
        if self._size <= MAX_DENSE_STATES and squaring_cost < jumps * (rates.size + CALL_COST):
            return np.array(
                [row @ self._matrix(*each) for row, *each in zip(mass, rates, exits, strict=True)]
            )
        rates, source = rates[:, self._by_target], self._chain.source[self._by_target]

        def jump(now: Floats) -> Floats:
            return self._gathered(now.take(source, axis=1) * rates, self._targets, self._target_starts)

        def has_drained(_: Floats, after: Floats) -> bool:
            failed = after[:, self._chain.has_failed].sum(axis=1)
            return bool(np.all((after * (exits > 0)).sum(axis=1) <= NEGLIGIBLE**2 * failed))

        return self._uniformised(mass, jump, exits, has_drained)

    def _uniformised(
        self,
        values: Floats,
        jump: Callable[[Floats], Floats],
        exits: Floats,
        is_final: Callable[[Floats, Floats], bool],
    ) -> Floats:
        fastest = float(exits.max())
        parts = math.ceil(fastest / MAX_JUMPS_AT_ONCE)
        stay = fastest - exits
        cost = len(values) * (len(self._chain.source) + self._size) + CALL_COST
        for part in range(parts):
            before = values
            values = self._series(values, lambda now: (jump(now) + stay * now) / parts, fastest / parts, cost)
            if part + 1 < parts and is_final(before, values):
                break
        return values

    def _series(self, first: Floats, apply: Callable[[Floats], Floats], jumps: float, cost: float) -> Floats:
        """exp(−jumps) × Σ applyⁿ(first) / n!"""
        total, term, order = first.copy(), first, 0
        while order < jumps or not np.all(term <= NEGLIGIBLE * total):
            self._spend(cost)
            order += 1
            term = apply(term) / order
            total += term
        return total * math.exp(-jumps)

    def _matrix(self, rates: Floats, exits: Floats) -> Floats:
        """A whole step's transition matrix by squaring, for rates so unlike that a series would be long."""
        squarings = math.ceil(math.log2(1 + exits.max()))
        matrix = np.diag(exits.max() - exits)
        np.add.at(matrix, (self._chain.source, self._chain.target.states), rates)
        short = matrix / 2.0**squarings
        cost = self._product_cost()
        matrix = self._series(np.eye(self._size), lambda now: now @ short, exits.max() / 2.0**squarings, cost)
        for left in reversed(range(squarings)):
            self._spend(cost)
            matrix = matrix @ matrix
            # With no cycles the diagonal is known exactly, which stops rounding errors from doubling.
            np.fill_diagonal(matrix, np.exp(-exits / 2.0**left))
        return matrix

    def _product_cost(self) -> float:
        return self._size**3 / MATRIX_SPEED_UP + CALL_COST

    def _spend(self, operations: float) -> None:
        self._deadline.check()
        self._operations_left -= operations
        if self._operations_left < 0:
            raise too_large(f"{self._limit:.0e} operations on a Markov chain")


def _picked(values: Floats, outcomes: Outcomes, pick: np.ufunc) -> Floats:
    options = values.take(outcomes.states, axis=1)
    return pick.reduceat(options, outcomes.starts, axis=1) if outcomes.has_race else options
