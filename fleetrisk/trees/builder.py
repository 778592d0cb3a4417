"""Runs oxidd within the limits, and finds a variable order that keeps a module's diagram small."""

import mmap
import os
import pickle
import subprocess
import sys
import tempfile
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fleetrisk.trees import construction
from fleetrisk.trees.construction import Shortfall
from fleetrisk.trees.diagram import Diagram
from fleetrisk.trees.errors import Deadline, Limits, too_large
from fleetrisk.trees.logic import DUAL, Graph
from fleetrisk.trees.ordering import candidate_orders

IN_PROCESS_NODES = 60_000
IN_PROCESS_VARIABLES = 1_000
IN_PROCESS_ADDRESS_SPACE = 3 << 29
"""oxidd reserves a gigabyte of stack for its thread, and aborts if it cannot."""
HEATS = ((IN_PROCESS_NODES, None), (600_000, 3), (9_000_000, 2), (sys.maxsize, 1))
"""The nodes allowed to each order, and how many of those that got furthest in the last heat take part."""


@dataclass(frozen=True)
class Builder:
    limits: Limits
    deadline: Deadline

    def module(self, gates: Graph, outputs: Sequence[int]) -> Diagram:
        """The diagram of `outputs`. `gates` has inputs first; any other node that they use is a variable."""
        only = gates[outputs[0]]
        if len(gates) == 1 and only.op in DUAL and len(set(map(abs, only.args))) == len(only.args):
            return Diagram.of_gate(only.op, only.args)
        variables = list(
            {abs(arg): 0 for node in gates.values() for arg in node.args if abs(arg) not in gates}
        )
        place = {number: index for index, number in enumerate([*variables, *gates], 1)}
        place |= {-number: -index for number, index in place.items()}
        steps = [(node.op, node.k, [place[arg] for arg in node.args]) for node in gates.values()]
        roots = [place[output] for output in outputs]
        entrants: Iterable[tuple[int, list[int]]] = enumerate(candidate_orders(gates))
        for allowed, places in HEATS:
            results = []
            for preference, order in islice(entrants, places):
                level = {number: index for index, number in enumerate(order)}
                levels = [level[number] for number in variables]
                made = self._attempt(construction.gates, allowed, order, levels, steps, roots)
                if isinstance(made, Diagram):
                    return made
                results.append((made, preference, order))
            is_hopeless = allowed >= HEATS[-2][0] and min(results)[0] > len(steps) / 2
            if allowed >= self.limits.nodes or is_hopeless:
                break
            entrants = [(preference, order) for _, preference, order in sorted(results)]
        raise too_large(f"{self.limits.nodes:,} decision-diagram nodes")

    def derived(self, job: Callable[..., Shortfall | None], diagram: Diagram) -> Diagram:
        """`construction.monotone_cover` or `construction.minimal_sets` of a diagram with one root."""
        table = [array("q", each.astype(np.int64).tobytes()) for each in diagram.table()]
        arguments = len(diagram.variables), table, int(diagram.roots[0])
        # A cover that outgrows its function this much seldom ends, and is slow to reach the full limit.
        most = min(self.limits.nodes, HEATS[-2][0] if job is construction.monotone_cover else sys.maxsize)
        for allowed in sorted({min(nodes, most) for nodes, _ in HEATS if nodes > 4 * len(diagram)}):
            made = self._attempt(job, allowed, diagram.variables[::-1], *arguments)
            if isinstance(made, Diagram):
                return made
        raise too_large(f"{most:,} decision-diagram nodes, for its cut sets")

    def _attempt(
        self, job: Callable[..., Shortfall | None], allowed: int, variables: Sequence[int], *arguments: Any
    ) -> Diagram | Shortfall:
        self.deadline.check()
        capacity = min(allowed, self.limits.nodes)
        if len(variables) >= capacity // 2:
            return sys.maxsize
        is_small = capacity <= IN_PROCESS_NODES and len(variables) <= IN_PROCESS_VARIABLES
        with tempfile.TemporaryDirectory(prefix="fleetrisk-") as folder:
            # Its export to a file is the only quick way to get a diagram out of oxidd.
            path = Path(folder, "diagram")
            if is_small and _has_address_space():
                shortfall = job(capacity, str(path), *arguments)
            else:
                shortfall = self._in_own_process(job.__name__, (capacity, str(path), *arguments))
            return shortfall or Diagram.from_dddmp(path.read_bytes(), variables)

    def _in_own_process(self, name: str, arguments: tuple[Any, ...]) -> Shortfall | None:
        done = subprocess.run(
            # -P keeps the script's folder off the import path; a script never has the current one on it.
            [sys.executable, "-P", construction.__file__],
            input=pickle.dumps((name, arguments, self.deadline.seconds_left())),
            capture_output=True,
            env=os.environ | {"OXIDD_STACK_SIZE": str(construction.STACK_BYTES)},
            check=False,
        )
        if done.returncode == construction.OUT_OF_TIME:
            raise self.deadline.passed()
        if done.returncode or not done.stdout:
            last_words = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise too_large(f"this machine's memory ({last_words or 'the solver was stopped'})")
        shortfall, seconds = pickle.loads(done.stdout)
        self.deadline.spend(seconds)
        return shortfall


def _has_address_space() -> bool:
    if sys.platform == "win32":
        return True
    try:
        mmap.mmap(-1, IN_PROCESS_ADDRESS_SPACE, flags=mmap.MAP_PRIVATE).close()
    except OSError:
        return False
    return True
