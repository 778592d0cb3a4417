import math
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from fleetrisk.trees import (
    Dependency,
    Event,
    Exponential,
    FaultTree,
    Fixed,
    Gate,
    Limits,
    Solver,
    TooLargeError,
    TreeError,
    cut_sets,
    importance,
)
from fleetrisk.trees.errors import Deadline
from tests.fleetrisk.trees.random_trees import static_tree, truth_table


def fixed(**probabilities):
    return {name: Event(Fixed(p)) for name, p in probabilities.items()}


def tangle(size):
    """Pairs of events along the edges of a graph so well connected that no order keeps its diagram small."""
    pairs = {
        f"{a}-{step}": Gate("and", [f"e{a}", f"e{(a * step + 1) % size}"])
        for a in range(size)
        for step in (3, 7, 11)
    }
    events = {f"e{n}": Event(Fixed(0.01)) for n in range(size)}
    return FaultTree("top", {**pairs, "top": Gate("or", list(pairs))}, events)


@pytest.mark.parametrize("seed", range(150))
def test_random_trees_agree_with_their_truth_tables(seed):
    tree = static_tree(seed)
    table = list(truth_table(tree))

    def chance(holds):
        return sum(p for p, values in table if holds(values))

    solver, top = Solver(tree), chance(lambda values: values["top"])
    assert solver.solve().probability == pytest.approx(top, rel=1e-12, abs=0)
    for name, found in Solver(tree, tree.gates).solve().gates.items():
        assert found[0] == pytest.approx(chance(lambda values, name=name: values[name]), rel=1e-12, abs=0)

    failing = [
        frozenset(name for name in tree.events if values[name]) for _, values in table if values["top"]
    ]
    minimal = {each for each in failing if not any(other < each for other in failing)}
    found = cut_sets(solver, most=1000)
    assert found.count == len(minimal)
    assert {frozenset(each.events) for each in found.most_probable} == minimal
    ranked = sorted(math.prod(tree.events[name].life.probability for name in each) for each in minimal)
    assert [each.probability for each in cut_sets(solver, most=3).most_probable] == pytest.approx(
        ranked[::-1][:3]
    )

    for row in importance(solver):
        with_it = chance(lambda values, name=row.event: values["top"] and values[name]) / row.probability
        without = (top - with_it * row.probability) / (1 - row.probability)
        assert row.birnbaum == pytest.approx(with_it - without, abs=1e-12)
        if top:
            assert row.fussell_vesely == pytest.approx(1 - without / top, abs=1e-9)
            assert row.risk_achievement == pytest.approx(with_it / top)


def test_an_event_in_every_cut_set_has_infinite_risk_reduction():
    gates = {"top": Gate("and", ["a", "either"]), "either": Gate("or", ["b", "c"])}
    rows = importance(Solver(FaultTree("top", gates, fixed(a=0.1, b=0.2, c=0.3))))
    assert [(row.event, row.risk_reduction) for row in rows] == [
        ("a", math.inf),
        ("c", pytest.approx(0.44 / 0.2)),
        ("b", pytest.approx(0.44 / 0.3)),
    ]


def test_one_compilation_serves_many_samples():
    solver = Solver(
        FaultTree("top", {"top": Gate("atleast", ["a", "b", "c"], 2)}, fixed(a=0.1, b=0.2, c=0.3))
    )
    a = np.linspace(0, 1, 1000)
    assert solver.solve(lives={"a": Fixed(a)}).samples == pytest.approx(a * 0.44 + (1 - a) * 0.06)


def test_the_negation_of_a_near_certainty_keeps_its_digits():
    gates = {"top": Gate("not", ["any"]), "any": Gate("or", ["a", "b"])}
    tree = FaultTree("top", gates, dict.fromkeys("ab", Event(Exponential(25.0))))
    assert Solver(tree).solve(1).probability == pytest.approx(math.exp(-50), rel=1e-12, abs=0)


def test_events_that_trigger_each_other_fail_together():
    loop = [Dependency("a", ["b"]), Dependency("b", ["c"]), Dependency("c", ["a"])]
    tree = FaultTree(
        "top", {"top": Gate("and", ["a", "b", "c"])}, fixed(a=0.1, b=0.2, c=0.3), dependencies=loop
    )
    assert Solver(tree).solve().probability == pytest.approx(1 - 0.9 * 0.8 * 0.7)


@pytest.mark.parametrize("shared", [False, True])
def test_a_chain_of_5000_gates_is_solved(shared):
    gates, events, given_shared = {}, fixed(g0=0.5, shared=0.25), {True: 0.5, False: 0.5}
    for n in range(1, 5001):
        kind, p = ("or", 0.001) if n % 2 else ("and", 0.999)
        uses_shared = shared and n % 1000 == 1
        events[f"e{n}"] = Event(Fixed(p))
        gates[f"g{n}"] = Gate(kind, [f"g{n - 1}", f"e{n}", *["shared"] * uses_shared])
        for state, below in given_shared.items():
            given_shared[state] = (
                1.0 if state and uses_shared else below + p - below * p if n % 2 else below * p
            )
    solver = Solver(FaultTree("g5000", gates, events))
    assert solver.solve().probability == pytest.approx(0.25 * given_shared[True] + 0.75 * given_shared[False])
    assert cut_sets(solver).count == 2501 + shared


def test_a_tree_past_the_node_limit_is_refused():
    with pytest.raises(TooLargeError, match="100,000 decision-diagram nodes"):
        Solver(tangle(151), limits=Limits(nodes=100_000))


def test_a_tree_past_the_time_limit_is_refused():
    with pytest.raises(TooLargeError, match=r"0\.5 seconds"):
        Solver(tangle(151), limits=Limits(seconds=0.5))


def test_waiting_for_the_processor_does_not_count_against_the_time_limit():
    deadline = Deadline(Limits(seconds=0.1))
    time.sleep(0.2)
    assert deadline.seconds_left() > 0
    deadline.spend(0.1)
    with pytest.raises(TooLargeError, match="processor time"):
        deadline.check()


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_running_short_of_address_space_aborts_nothing(tmp_path):
    (tmp_path / "pickle.py").write_text("raise SystemExit('a file in the current folder was imported')")
    script = """
import resource, psutil
from fleetrisk.trees import *
events = {name: Event(Fixed(0.5)) for name in "abc"}
room = psutil.Process().memory_info().vms + (900 << 20)
resource.setrlimit(resource.RLIMIT_AS, (room, room))
print(Solver(FaultTree("top", {"top": Gate("atleast", list("abc"), 2)}, events)).solve().probability)
"""
    done = subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "0.5\n"), done.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gates": {"top": Gate("or", ["g"]), "g": Gate("or", ["a", "top"])}}, "cycle: top → g → top"),
        ({"gates": {"top": Gate("or", ["aa"])}}, '"top" uses "aa", which is not defined. Did you mean "a"'),
        ({"gates": {"top": Gate("atleast", ["a"], 2)}}, "needs 2 of its 1 inputs"),
        ({"gates": {"top": Gate("xor", ["a", "a"])}}, 'lists "a" twice'),
        ({"gates": {"top": Gate("pand", ["g", "a"]), "g": Gate("not", ["a"])}}, 'not gate "g" feeds a pand'),
        ({"houses": {"a": True}}, '"a" is defined twice'),
        ({"events": fixed(a=1.5)}, "probability of 1.5"),
        ({"events": fixed(a=math.nan)}, "probability of nan"),
        ({"sequences": [["a", "a"]]}, "wait for each other"),
    ],
)
def test_a_malformed_tree_is_refused(change, message):
    with pytest.raises(TreeError, match=message):
        replace(FaultTree("top", {"top": Gate("or", ["a"])}, fixed(a=0.1)), **change)
