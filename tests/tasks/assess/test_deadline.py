"""The date to correct by, accrued risk, deliveries and failed fixes, from files, against closed forms."""

from datetime import date, timedelta
from itertools import count

import numpy as np
import pytest
from pytest import approx

from tasks.revisit.replay import replay_run
from tasks.workspace.paths import Workspace
from tests.cracks import QuickSpace

START = date(2023, 1, 1)
MONTH = 30.4375
CONSTANT = 'fit = "fixed", rate = 8e-6'
TARAM = "[taram]\nnon_detection = 1\nseverity = 0.01\noccupants = 150\n"
AC = "[ac39_8]\nhorizon_months = 48\nlevels = [3]\n"
ACTIONS = "unit_id,date,case_id,action"
ADOPTED = '[[plans]]\nname = "AD"\nadopted = true\nstart = 2023-01-01\n'


def fleet(folder, rest=TARAM, life=CONSTANT, ages=(10_000,) * 100, keys="retire_at = 50_000", mode=""):
    space = QuickSpace(folder).case(
        "case",
        f"""
        [fleet]
        clock = "cycles"
        {keys}
        [usage]
        cycles_per_month = 100
        hours_per_cycle = 20
        [[modes]]
        name = "crack"
        life = {{ {life} }}
        history = {{ events = 100, level3 = 50 }}
        {mode}
        {rest}
        """,
    )
    space.drop("units.csv", "unit_id,model", *(f"U{n},M" for n in range(len(ages))))
    return space.drop(
        "ages.csv", "unit_id,date,total_cycles", *(f"U{n},{START},{age}" for n, age in enumerate(ages))
    )


def after(days):
    return str(START + timedelta(days))


def days_to_correct(space):
    found = space.value("SELECT correct_by FROM case_status")
    return found and (found - START).days


@pytest.mark.parametrize("seed", range(6))
def test_time_passing_never_moves_the_date_later(tmp_path, seed):
    random = np.random.default_rng(seed)
    shape, retire_at = [0.8, 1, 2, 3, 4, 5][seed], int(random.integers(14_000, 18_000))
    ages = random.integers(2_000, 12_000, 60)
    # A risk to retirement that is a little over its guideline, and soon would not be.
    scale = (np.sum(retire_at**shape - ages.astype(float) ** shape) / random.uniform(2.5, 4)) ** (1 / shape)
    life = f'fit = "fixed", shape = {shape}, scale = {scale}'
    mode = f'after_failure = "{["leaves", "stays"][seed % 2]}"'
    space = fleet(tmp_path, TARAM + AC * (seed % 3 == 0), life, ages, f"retire_at = {retire_at}", mode)
    dates = []
    for days in (0, 200, 700, 1_300):
        space.run(after(days))
        dates.append(days_to_correct(space))
    assert None not in dates
    assert dates == sorted(dates, reverse=True)


def test_a_flag_does_not_clear_because_its_risk_has_been_run(tmp_path):
    space = fleet(tmp_path, keys="retire_at = 13_000")
    space.run(after(0))
    space.run(after(600))
    assert space.risk("fleet_risk") == approx(100 * 3_000 * 8e-6 * 0.01)
    assert space.column("SELECT metric FROM flags WHERE closed_on IS NULL") == ["fleet_risk"]
    space.drop("done.csv", ACTIONS, *(f"U{n},{after(600)},case,terminated" for n in range(50))).run(
        after(601)
    )
    assert space.one("SELECT level, correct_by FROM case_status") == {
        "level": "acceptable",
        "correct_by": None,
    }


def test_the_date_counts_the_flying_of_units_until_each_was_corrected(tmp_path):
    space = fleet(tmp_path, TARAM + ADOPTED + "within_months = 48")
    space.run(after(0))
    space.drop("done.csv", ACTIONS, *(f"U{n},{after(200)},case,terminated" for n in range(40))).run(
        after(400)
    )
    a_day = 100 / MONTH * 8e-6 * 0.01
    assert days_to_correct(space) == int((0.02 / a_day - 40 * 200) / 60)
    whole = space.one("SELECT value, accrued FROM current_risk WHERE metric = 'control_fleet_risk'")
    assert whole == approx(
        {"value": (40 * 200 + 60 * 48 * MONTH) * a_day * 150, "accrued": (40 * 200 + 60 * 400) * a_day * 150}
    )
    assert not replay_run(Workspace(space.root), 2).differences


def test_a_date_in_the_past_is_the_day_on_which_the_hazard_crossed(tmp_path):
    """One aircraft, so that only its individual risk limits time."""
    space = fleet(tmp_path, life='fit = "fixed", shape = 2, scale = 3_300', ages=[10_000])
    crossed = next(day for day in count() if 2 * (10_000 + 100 * day / MONTH) / 3_300**2 / 20 * 0.01 > 1e-6)
    for days in (0, crossed + 300):
        space.run(after(days))
        assert space.value("SELECT correct_by_metric FROM case_status") == "individual_risk"
        assert days_to_correct(space) == crossed - 1


def test_ac39_8_sets_a_date_past_its_horizon_and_says_that_the_horizon_hides_a_level(tmp_path):
    space = fleet(tmp_path, AC.replace("48", "12"))
    space.run(after(0))
    assert space.value("SELECT level FROM case_status") == "action"
    assert days_to_correct(space) == int(MONTH / (100 * 100 * 8e-6 * 0.5))
    assert "horizon_hides_level" in space.column("SELECT code FROM caveats WHERE may_understate")
    space.edit("case", "horizon_months = 12", "").run(after(0))
    assert space.risk("horizon_failures") == approx(100 * 100 * 240 * 8e-6)


def test_an_adopted_inspection_programme_accrues_what_its_recorded_inspections_missed(tmp_path):
    growth = "growth = { to_detectable = 0, to_critical = 1_000 }"
    space = fleet(
        tmp_path,
        TARAM + ADOPTED + "inspect_every = 1_000\ndetection = 0.9",
        ages=[10_000],
        keys="retire_at = 13_000",
        mode=growth,
    )
    inspected, today = 152, 244
    age = 10_000 + 100 * inspected / MONTH
    space.drop(
        "seen.csv", "unit_id,date,case_id,result,total_cycles", f"U0,{after(inspected)},case,clear,{age:.4f}"
    )
    space.run(after(today))
    found = space.one("SELECT value, accrued FROM current_risk WHERE metric = 'control_fleet_risk'")
    uncovered, weight = age - 10_000, 8e-6 * 0.01 * 150
    assert found["value"] == approx((uncovered + 0.1 * (3_000 - uncovered)) * weight)
    assert found["accrued"] == approx((uncovered + 0.1 * 100 * (today - inspected) / MONTH) * weight)


@pytest.mark.parametrize(
    ("plan", "months_exposed"),
    [
        ("within_months = 6", [6] * 4 + [5, 3, 1]),
        (f"within_months = 6\nproduction_fix = {after(100)}", [6] * 4 + [5, 3]),
        # The queue of four takes until month 3.5. Two come by then, and the third before those are done.
        ("units_per_month = 1", [0.5, 1.5, 2.5, 3.5, 3.5, 2.5, 1.5]),
        ("units_per_month = 8", [0.0625, 0.1875, 0.3125, 0.4375]),
    ],
)
def test_deliveries_are_at_risk_until_production_is_fixed_or_the_plan_is_complete(
    tmp_path, plan, months_exposed
):
    keys = "retire_at = 50_000\nfuture_deliveries = 5\ndeliveries_per_month = 0.5"
    space = fleet(tmp_path, TARAM + AC + f'[[plans]]\nname = "fix"\n{plan}', ages=[10_000] * 4, keys=keys)
    space.run(after(0))
    assert space.risk("horizon_failures") == approx((4 * 48 + 47 + 45 + 43 + 41 + 39) * 100 * 8e-6)
    assert space.risk("expected_failures") == approx((4 * 40_000 + 5 * 50_000) * 8e-6)
    assert space.risk("control_fleet_risk", "fix") == approx(sum(months_exposed) * 100 * 8e-6 * 0.01 * 150)


def test_a_failed_fix_takes_the_level_and_the_date_of_the_fleet_without_it(tmp_path):
    space = fleet(tmp_path, life='fit = "fixed", rate = 4e-5', mode='after_failure = "stays"')
    space.drop("done.csv", ACTIONS, *(f"U{n},{after(0)},case,terminated" for n in range(100)))
    space.drop("before.csv", "report_id,unit_id,date,mode", f"R0,U0,{after(0)},crack").run(after(10))
    assert (space.risk("failures_after_fix"), days_to_correct(space)) == (0, None)
    space.drop("again.csv", "report_id,unit_id,date,mode", f"R1,U0,{after(20)},crack").run(after(20))
    assert 100 * 100 * 90 / MONTH * 4e-5 * 0.01 * 150 > 0.5
    assert space.one("SELECT metric, level, value FROM flags") == {
        "metric": "failures_after_fix",
        "level": "urgent",
        "value": 1,
    }
    assert days_to_correct(space) == 20 + int(0.02 / (100 * 100 / MONTH * 4e-5 * 0.01))
