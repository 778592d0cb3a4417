"""The simulator against closed forms, and its files against its own history."""

import ast
import csv
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.simulated_operator.continuations import continue_fleet, missed_by_inspections
from tests.simulated_operator.design import MONTH, Design, Situation, draw_design
from tests.simulated_operator.flying import TODAY, Fleet, date_of, fly
from tests.simulated_operator.history import History, Look, live_through
from tests.simulated_operator.life import Life, life_for
from tests.simulated_operator.simulation import simulate
from tests.simulated_operator.truth import Figure, true_figures

AGE, RETIREMENT = 10_000, Design().retire_at


def steady_fleet(units=100):
    """Units of one age, which fly five cycles a day and have run no risk."""
    ages = np.minimum(AGE + 5.0 * (np.arange(4 * TODAY) - TODAY), RETIREMENT)[:, None].repeat(units, axis=1)
    fleet = Fleet(np.full(units, -1), np.full(units, 10**6), ages)
    return fleet, History(np.ones(units, bool), np.zeros(units), np.zeros(TODAY + 1))


def futures(design, life, looks=()):
    fleet, past = steady_fleet()
    past.looks += [Look(TODAY, unit, detection, True, False) for unit in range(100) for detection in looks]
    return continue_fleet(design, fleet, life, past, 2_000, np.random.default_rng(0))


def rows(operator, name):
    return list(csv.DictReader(operator.files[f"inbox/{name}.csv"].splitlines()))


def with_records(*situations, **changes):
    return simulate(Design(frozenset(situations), units=100, **changes), np.random.default_rng(0), 1)


@pytest.mark.parametrize(
    ("after_failure", "each"), [("leaves", 1 - np.exp(0.5**3 - 1.2**3)), ("stays", 1.2**3 - 0.5**3)]
)
def test_failures_before_retirement(after_failure, each):
    failures = futures(Design(after_failure=after_failure), Life(3, 20_000))
    assert failures.mean() == pytest.approx(100 * each, rel=0.01)


def test_renewed_parts_come_to_fail_once_in_a_mean_life():
    failures = futures(Design(after_failure="renewed"), Life(2, 2_000))
    late = failures.mean() - failures.mean(np.full(100, RETIREMENT - 8_000))
    assert late == pytest.approx(100 * 8_000 / (2_000 * np.sqrt(np.pi) / 2), rel=0.01)


def test_looks_that_found_nothing_make_an_early_failure_less_likely():
    failures = futures(Design(to_critical=2_000), Life(1, 4_000), looks=(0.5, 0.6))
    unseen = (1 - np.exp(-0.5)) * 0.5 * 0.4
    soon = failures.mean(np.full(100, AGE + 2_000))
    assert soon == pytest.approx(100 * unseen / (unseen + np.exp(-0.5)), rel=0.02)


def test_a_crack_meets_only_the_inspections_since_they_began():
    design = Design(after_failure="stays", to_critical=2_500, inspect_every=1_000, detection=0.5)
    first, random = np.full(100, AGE + 1_000.0), np.random.default_rng(1)
    missed = missed_by_inspections(futures(design, Life(1, 1_000)), design, first, random)
    by_interval = np.diff([missed.mean(np.full(100, AGE + 1_000 * step)) for step in range(6)])
    assert by_interval == pytest.approx([100, 50, 25, 18.75, 18.75], rel=0.02)


def test_each_figure_at_a_constant_rate():
    design = Design(after_failure="stays", fit="constant", units_per_aircraft=2, occupants=300)
    fleet, past = steady_fleet()
    truth = true_figures(design, fleet, Life(1, 5_000), past, 2_000, np.random.default_rng(0))
    a_day = 100 * 5 / 5_000
    assert truth == pytest.approx(
        {
            Figure.FLEET_RISK: 0.001 * 100 * 14_000 / 5_000,
            Figure.NINETY_DAYS: 0.3 * a_day * 90,
            Figure.RISK_FACTOR: 0.4 * a_day * 24 * MONTH,
            Figure.WORST_FLIGHT: 0.4 * 2 / 5_000,
            Figure.FIX_CONTROL_RISK: 0.3 * a_day * 15 * MONTH,
            Figure.FIX_RISK_FACTOR: 0.4 * a_day * 15 * MONTH,
            Figure.DAYS_TO_CORRECT: 3 / 0.3 / a_day,
        },
        rel=0.025,
    )


@pytest.mark.parametrize("after_failure", ["leaves", "stays", "renewed"])
def test_the_past_has_as_many_failures_as_the_risk_that_it_ran(after_failure):
    situations = frozenset({Situation.FIXES, Situation.RETIREMENTS, Situation.STORAGE})
    design = Design(situations, units=4_000, failures=4_000, after_failure=after_failure)
    random = np.random.default_rng(0)
    fleet = fly(design, random)
    past = live_through(design, fleet, life_for(design, fleet), random)
    assert len(past.failures) == pytest.approx(past.risk_run.sum(), abs=3 * np.sqrt(len(past.failures)))


def test_returns_add_up_to_the_readings_of_the_same_fleet():
    situations = (Situation.DELIVERIES, Situation.STORAGE, Situation.RETIREMENTS)
    returns, totals = with_records(*situations), with_records(*situations, sends_totals=True)
    added = {row["unit_id"]: int(row["total_cycles"]) for row in rows(returns, "readings")}
    for row in rows(returns, "returns"):
        added[row["unit_id"]] = added.get(row["unit_id"], 0) + int(row["cycles"])
    assert added == {row["unit_id"]: int(row["total_cycles"]) for row in rows(totals, "readings")}


def test_bad_records_leave_the_truth_alone():
    tidy = with_records()
    bad = with_records(Situation.MISSING_MONTHS, Situation.MISSING_RETURNS, Situation.LATE_REPORTS)
    assert bad.truth == tidy.truth
    assert len({row["date"][:7] for row in rows(tidy, "defects")}) == 24
    assert len({row["date"][:7] for row in rows(bad, "defects")}) <= 24 - Design().months_lost
    assert len(rows(bad, "returns")) == pytest.approx(0.8 * len(rows(tidy, "returns")), rel=0.05)
    assert all(row["date"] <= row["reported"] <= str(date_of(TODAY)) for row in rows(bad, "defects"))


def test_a_seed_settles_everything():
    design = replace(draw_design(np.random.default_rng(0)), situations=frozenset(Situation), units=50)
    assert simulate(design, np.random.default_rng(1), 10) == simulate(design, np.random.default_rng(1), 10)


def test_the_simulator_imports_nothing_of_the_product():
    imported = set()
    for path in Path(__file__).parent.glob("*.py"):
        for node in () if path.name.startswith("test_") else ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    others = {name for name in imported if not name.startswith("tests.simulated_operator.")}
    assert {name.partition(".")[0] for name in others} - sys.stdlib_module_names == {"numpy", "tomlkit"}
