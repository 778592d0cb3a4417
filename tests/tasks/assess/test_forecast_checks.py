from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.stats import nbinom

from benchmarks.alarms import months_to_alarm
from fleetrisk.risk import prediction_interval
from tasks.revisit.replay import replay_run
from tasks.workspace.paths import Workspace
from tests.tasks.assess.test_deadline import ADOPTED, MONTH, TARAM, after, fleet

REPORTS = "report_id,unit_id,date,mode"


def test_a_fleet_that_behaves_as_forecast_seldom_raises_the_alarm_and_a_worse_one_does():
    assert np.isfinite(months_to_alarm(10, 2, 1, 400)).mean() <= 0.05
    assert np.isfinite(months_to_alarm(50, 10, 3, 50)).all()


@pytest.mark.parametrize(("expected", "evidence"), [(0.01, 1), (2, 10), (300, 4.5)])
def test_the_prediction_interval_is_the_negative_binomial_s(expected, evidence):
    assert prediction_interval(expected, evidence) == tuple(
        nbinom.ppf([0.05, 0.95], evidence, evidence / (evidence + expected))
    )


def test_earlier_fits_are_held_against_what_came(tmp_path):
    space = fleet(tmp_path, life='fit = "weibayes", shape = 2', mode='after_failure = "stays"')
    space.drop("old.csv", REPORTS, *(f"R{n},U{n},{after(0)},crack" for n in range(4))).run(after(0))
    space.drop("new.csv", REPORTS, f"S1,U9,{after(100)},crack").run(after(183))
    space.drop("newer.csv", REPORTS, f"S2,U8,{after(300)},crack").run(after(365))

    def expected(failures, since):
        start, end = (10_000 + 100 * days / MONTH for days in (since, 365))
        return failures * (end**2 - start**2) / 10_000**2

    checks = space.sql(
        "SELECT made_on, expected, observed FROM forecast_checks WHERE run_id = 3 ORDER BY made_on"
    )
    assert checks == [
        {"made_on": date(2023, 1, 1), "expected": approx(expected(4, 0)), "observed": 2},
        {"made_on": date(2023, 7, 3), "expected": approx(expected(5, 183), rel=0.01), "observed": 1},
    ]
    assert not replay_run(Workspace(space.root), 3).differences


def test_inspections_are_expected_to_bring_findings_forward(tmp_path):
    plan = ADOPTED + "inspect_every = 5_000\ndetection = 0.9"
    space = fleet(tmp_path, TARAM + plan, mode="growth = { to_detectable = 0, to_critical = 3_000 }")
    space.run(after(0))
    space.drop(
        "seen.csv", "unit_id,date,case_id,result", *(f"U{n},{after(100)},case,clear" for n in range(40))
    ).run(after(200))
    flown, since_inspection = (100 * days / MONTH for days in (200, 100))
    expected = 8e-6 * (100 * flown + 40 * 0.9 * (3_000 - since_inspection))
    assert space.value("SELECT expected FROM forecast_checks WHERE run_id = 2 AND plan = 'AD'") == approx(
        expected
    )


def test_renaming_a_plan_keeps_its_baseline_and_another_clock_is_told(tmp_path):
    space = fleet(tmp_path, TARAM + ADOPTED + "within_months = 48")
    space.drop("hours.csv", "unit_id,date,total_hours", f"U0,{after(-1)},200000").run(after(0))
    space.edit("case", '"AD"', '"AD rev 1"').run(after(30))
    assert space.value("SELECT made_on FROM forecast_checks WHERE run_id = 2") == date(2023, 1, 1)
    space.edit("case", 'clock = "cycles"', 'clock = "hours"').run(after(31))
    assert "baseline_unusable" in space.column("SELECT code FROM caveats WHERE may_understate")


def test_a_plan_that_failures_outrun_is_not_recommended_though_it_passes(tmp_path):
    space = fleet(tmp_path, TARAM + ADOPTED + "within_months = 3")
    space.run(after(0))
    assert space.value("SELECT recommended FROM plans WHERE run_id = 1")
    space.drop("surge.csv", REPORTS, *(f"R{n},U{n},{after(20)},crack" for n in range(9))).run(after(30))
    assert space.sql("SELECT passes, recommended FROM plans WHERE run_id = 2") == [
        {"passes": True, "recommended": False}
    ]
    advice = " ".join(space.value("SELECT advice FROM store.assessments WHERE run_id = 2"))
    assert "outrun the forecast" in advice
    assert "passes" not in advice
