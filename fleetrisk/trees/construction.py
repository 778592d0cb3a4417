"""Makes decision diagrams with oxidd, and writes them out in its DDDMP text format.

It imports nothing of the package, so that it also runs as a script that starts at once: a large
diagram is made in a process of its own, which can be stopped and whose abort harms nothing else.
"""

import operator
import os
import pickle
import sys
import threading
import time
from collections.abc import Sequence
from typing import Any

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

Shortfall = int
"""The steps that were left when the nodes ran out."""

MAX_CACHE_ENTRIES = 1 << 22
STACK_BYTES = 250 << 20
OUT_OF_TIME = 75
"""The script's exit code when it has used the processor time that it was given."""
_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def _sizes(capacity: int) -> tuple[int, int, int]:
    return capacity, max(256, min(capacity // 4, MAX_CACHE_ENTRIES)), 1


def gates(
    capacity: int,
    path: str,
    levels: Sequence[int],
    steps: Sequence[tuple[str, int, Sequence[int]]],
    outputs: Sequence[int],
) -> Shortfall | None:
    """Each step is (operator, k, inputs). Inputs count from 1 through the variables, then the steps."""
    manager = BCDDManager(*_sizes(capacity))
    manager.add_vars(len(levels))
    made = [manager.true()]
    # With every result held, no node is ever collected, and the nodes run out at the same step each time.
    held: list[BCDDFunction] = []
    try:
        made += [manager.var(level) for level in levels]
        for op, k, args in steps:
            inputs = [made[arg] if arg > 0 else ~made[-arg] for arg in args]
            inputs.sort(key=lambda each: -(each.node_level() or 0))
            made.append(_gate(manager, op, k, inputs, held))
    except DDMemoryError:
        return len(levels) + len(steps) + 1 - len(made)
    manager.export_dddmp(path, [made[output] for output in outputs], ascii=True)
    return None


def _gate(
    manager: BCDDManager, op: str, k: int, inputs: list[BCDDFunction], held: list[BCDDFunction]
) -> BCDDFunction:
    if op == "atleast":
        counts = [manager.true()] + [manager.false()] * k
        for each in inputs:
            counts[1:] = [each.ite(counts[n], counts[n + 1]) for n in range(k)]
            held += counts
        return counts[k]
    held.append(manager.true() if op == "and" else manager.false())
    for each in inputs:
        held.append(_OPERATORS[op](held[-1], each))
    return held[-1]


Table = tuple[Sequence[int], Sequence[int], Sequence[int]]
"""Each node's level, high child and low child. Children come first, after false (0) and true (1)."""


def monotone_cover(capacity: int, path: str, variables: int, table: Table, root: int) -> Shortfall | None:
    """The function that is true of a set of failures if the given one is true of some part of it."""
    manager = BCDDManager(*_sizes(capacity))
    manager.add_vars(variables)
    made, held = [manager.false(), manager.true()], []
    try:
        variable = [manager.var(level) for level in range(variables)]
        for level, high, low in zip(*table, strict=True):
            held.append(made[high] | made[low])
            made.append(variable[level].ite(held[-1], made[low]))
    except DDMemoryError:
        return len(table[0]) + 2 - len(made)
    manager.export_dddmp(path, [made[root]], ascii=True)
    return None


def minimal_sets(capacity: int, path: str, variables: int, table: Table, root: int) -> Shortfall | None:
    """A monotone function's minimal solutions: those without x, and x added to those that need it."""
    manager = ZBDDManager(*_sizes(capacity))
    manager.add_vars(variables)
    made = [manager.empty(), manager.base()]
    try:
        variable = [manager.singleton(level) for level in range(variables)]
        for level, high, low in zip(*table, strict=True):
            made.append(variable[level].make_node(made[high] - made[low], made[low]))
    except DDMemoryError:
        return len(table[0]) + 2 - len(made)
    manager.export_dddmp(path, [made[root]], ascii=True)
    return None


def _main() -> None:
    name, arguments, seconds = pickle.load(sys.stdin.buffer)

    def work(*given: Any) -> None:
        pickle.dump((globals()[name](*given), time.process_time()), sys.stdout.buffer)

    # oxidd recurses once for each variable.
    threading.stack_size(STACK_BYTES)
    worker = threading.Thread(target=work, args=arguments)
    worker.start()
    while worker.is_alive():
        if (left := seconds - time.process_time()) <= 0:
            os._exit(OUT_OF_TIME)
        worker.join(min(left, 1.0))


if __name__ == "__main__":
    _main()
