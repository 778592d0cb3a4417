"""A decision diagram as arrays, evaluated level by level for many samples at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fleetrisk.trees.lives import Floats

Indices = NDArray[np.intp]
Chances = tuple[Floats, Floats]
"""The probabilities of having failed and of working. Both are kept, as 1 − p can lose digits."""

VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True)
class Diagram:
    """Nodes 0 and 1 are false and true; the others follow level by level, from the bottom."""

    variables: list[int]
    """Each level's variable, from the bottom."""
    ends: list[int]
    """Where each level's nodes end."""
    high: Indices
    low: Indices
    roots: Indices

    def __len__(self) -> int:
        return len(self.high)

    @classmethod
    def of_gate(cls, op: str, literals: Sequence[int]) -> Self:
        """An `and` or an `or` of different variables is a ladder."""
        undecided = np.arange(1, len(literals) + 1)
        undecided[:1] = op == "and"
        decided = np.full(len(literals), int(op == "or"))
        decides_if_true = (np.array(literals) > 0) == (op == "or")
        high = np.concatenate([[0, 1], np.where(decides_if_true, decided, undecided)])
        low = np.concatenate([[0, 1], np.where(decides_if_true, undecided, decided)])
        root = len(literals) + 1 if literals else int(op == "and")
        return cls(
            [abs(each) for each in literals], list(range(3, len(high) + 1)), high, low, np.array([root])
        )

    @classmethod
    def from_dddmp(cls, text: bytes, variables: Sequence[int]) -> Self:
        """Reads oxidd's export, in which a negative child is a complement. `variables` is from the top."""
        start = text.index(b".nodes") + len(b".nodes")
        header = {line.split()[0]: line.split()[1:] for line in text[:start].splitlines()}
        terminals = list(re.finditer(rb"(\d+) ([A-Z]) 0 0", text[start : start + 40]))
        inner = text[start + terminals[-1].end() : text.rindex(b".end")].strip()
        _, level, high, low = np.fromstring(inner, dtype=np.intp, sep=" ").reshape(-1, 4).T
        support = [variables[int(each)] for each in header[b".ids"]][::-1]
        ends = np.cumsum(np.bincount(level, minlength=len(support))[::-1]).tolist()
        roots = np.array(header[b".rootids"]).astype(np.intp)
        # Indexed by the signed number of a node in the file, as Python indexes from both ends.
        place = np.zeros(2 * (len(terminals) + len(level)) + 1, dtype=np.intp)
        for terminal in terminals:
            is_true = terminal[2] in b"TB"
            place[int(terminal[1])], place[-int(terminal[1])] = is_true, not is_true
        levels = _signed_nodes(high, low, ends, roots, len(terminals) + 1)
        nodes = np.concatenate([np.zeros(0, dtype=np.intp), *levels])
        place[nodes] = np.arange(2, len(nodes) + 2)
        rows, signs = np.abs(nodes) - len(terminals) - 1, np.sign(nodes)
        children = (np.concatenate([[0, 1], place[each[rows] * signs]]) for each in (high, low))
        ends = (2 + np.cumsum([len(each) for each in levels], dtype=np.intp)).tolist()
        return cls(support, ends, next(children), next(children), place[roots])

    def levels(self) -> Iterator[tuple[int, slice]]:
        """Each variable with its nodes, from the bottom."""
        return zip(self.variables, map(slice, [2, *self.ends], self.ends), strict=True)

    def table(self) -> tuple[Indices, Indices, Indices]:
        """The inner nodes' levels, counted from the top, and children."""
        levels = np.repeat(np.arange(len(self.variables))[::-1], np.diff([2, *self.ends]))
        return levels, self.high[2:], self.low[2:]

    def flipped(self, variables: set[int], result: bool) -> Self:
        """With these variables negated, and the function too if `result`."""
        high, low = self.high.copy(), self.low.copy()
        for variable, nodes in self.levels():
            if variable in variables:
                high[nodes], low[nodes] = self.low[nodes], self.high[nodes]
        high, low, roots = (np.where(each < 2, each ^ result, each) for each in (high, low, self.roots))
        return replace(self, high=high, low=low, roots=roots)

    def probability(self, chances: Sequence[Chances], of: bool = True) -> Floats:
        """(roots, *shape): that each root is `of`, from the chances of the `variables`, which broadcast."""
        shape = np.broadcast_shapes((1, 1), *{failed.shape for failed, _ in chances})
        flat = [[_flat(each, shape) for each in pair] for pair in chances]
        count = shape[0] * shape[1]
        width = min(count, max(1, VALUES_AT_ONCE // len(self)))
        result = np.empty((len(self.roots), count))
        for first in range(0, count, width):
            part = slice(first, min(first + width, count))
            values = np.empty((len(self), part.stop - first))
            values[0], values[1] = not of, of
            for (_, nodes), pair in zip(self.levels(), flat, strict=True):
                failed, working = (each if len(each) == 1 else each[part] for each in pair)
                values[nodes] = values.take(self.high[nodes], 0) * failed
                values[nodes] += values.take(self.low[nodes], 0) * working
            result[:, part] = values[self.roots]
        return np.minimum(result, 1.0).reshape(-1, *shape)


def _flat(values: Floats, shape: tuple[int, ...]) -> Floats:
    return (values if values.size == 1 or values.shape == shape else np.broadcast_to(values, shape)).ravel()


def _signed_nodes(high: Indices, low: Indices, ends: list[int], roots: Indices, first: int) -> list[Indices]:
    """Each level's nodes that the roots reach, negative where it is through a complement."""
    reached = np.zeros(2 * (first + len(high)), dtype=bool)
    reached[roots] = True
    levels = []
    for start, end in reversed(list(zip([0, *ends], ends, strict=False))):
        plain = start + np.flatnonzero(reached[first + start : first + end])
        negated = start + np.flatnonzero(reached[-first - start : -first - end : -1])
        for children in (high, low):
            reached[children[plain]] = reached[-children[negated]] = True
        levels.append(np.concatenate([first + plain, -first - negated]))
    return levels[::-1]
