from datetime import date, timedelta
from itertools import count

import pytest

from tasks.revisit.what_if import what_if
from tasks.workspace.paths import Workspace
from tests.cracks import AGES, CASE, REPORTS, QuickSpace, fleet_risk, readings, with_fleet

TODAY = date(2025, 6, 30)
ALIKE = dict.fromkeys(AGES, 30_000)
ENGINES = """
[fleet]
clock = "cycles"
[usage]
cycles_per_month = 100
hours_per_cycle = 1.0
[[modes]]
name = "blade"
life = { fit = "fixed", shape = 2, scale = 100_000 }
after_failure = "stays"
history = { events = 10, level3 = 5 }
[ac39_8]
horizon_months = 48
levels = [3]
"""


@pytest.fixture
def space(tmp_path):
    return QuickSpace(tmp_path)


def with_alike(space, case):
    space.case("skin", case).drop("units.csv", "unit_id,model", *(f"{unit},X" for unit in ALIKE))
    return space.drop("readings.csv", *readings(TODAY, ALIKE))


def test_the_count_of_findings_is_the_fewest_that_cross_the_guideline(space):
    def risk(findings):
        return fleet_risk(ALIKE, dict.fromkeys(list(ALIKE)[:findings], 30_000), weight=0.00075)

    needed = next(findings for findings in count(1) if risk(findings) > 0.02)
    with_alike(space, CASE.replace("0.004", "0.0015")).run()
    ahead = space.one("FROM look_ahead")
    assert needed > 2
    assert (ahead["findings_to_rise"], ahead["findings_mode"], ahead["findings_level"]) == (
        needed,
        "crack",
        "action",
    )
    assert (ahead["rises_on"], "no rise was found within 5 years" in ahead["note"]) == (None, True)

    reports = [f"R{unit},{unit},{TODAY},5330,," for unit in list(ALIKE)[:needed]]
    assert space.drop("most.csv", REPORTS, *reports[:-1]).run().levels == {"skin": "acceptable"}
    assert space.value("SELECT findings_to_rise FROM look_ahead") == 1
    assert space.drop("last.csv", REPORTS, reports[-1]).run().levels == {"skin": "action"}


def test_findings_are_counted_against_the_sum_of_the_modes(space):
    other = '[[modes]]\nname = "pit"\nlife = { fit = "fixed", rate = 1e-5 }\n[taram]'

    def risk(findings):
        cracks = fleet_risk(ALIKE, dict.fromkeys(list(ALIKE)[:findings], 30_000), weight=0.0005)
        return cracks + 0.0005 * 1e-5 * 40 * 30_000

    with_alike(space, CASE.replace("0.004", "0.001").replace("[taram]", other)).run()
    ahead = space.one("FROM look_ahead")
    assert ahead["findings_to_rise"] == next(findings for findings in range(1, 20) if risk(findings) > 0.02)
    assert ahead["findings_mode"] == "crack"


def test_an_ageing_fleet_rises_on_the_day_that_the_closed_form_gives(space):
    def failures(days):
        age = 30_000 + 100 * days / 30.4375
        return 40 * ((age + 4_800) ** 2 - age**2) / 100_000**2

    with_alike(space, ENGINES).run()
    ahead = space.one("FROM look_ahead")
    assert ahead["findings_to_rise"] == next(n for n in count() if failures(0) * (5 + n) / (10 + n) > 1)
    assert "at hazard level 3" in ahead["note"]

    space.edit("skin", "events = 10, level3 = 5", "events = 4, level3 = 3").run()
    day = TODAY + timedelta(next(days for days in count() if failures(days) * 0.75 > 1))
    assert space.column("SELECT rises_on, rises_to FROM look_ahead") == [day, "urgent"]
    eve, then = (what_if(Workspace(space.root), "skin", each, []) for each in (day - timedelta(1), day))
    assert (eve.level, then.level) == ("action", "urgent")
    assert then.findings.look_ahead[0].note == "No guideline of this case gives a level above urgent."


def test_an_adopted_plans_deadline_raises_the_level_when_it_passes(space):
    plan = '[[plans]]\nname = "repair"\nadopted = true\nstart = 2025-06-01\nwithin_months = 6\n'
    with_fleet(space).case("skin", CASE.replace("0.004", "0.0001") + plan).run()
    day = space.value("SELECT rises_on FROM look_ahead")
    assert abs(day - date(2025, 12, 1)) <= timedelta(2)
    assert space.run(str(day - timedelta(1))).levels == {"skin": "acceptable"}
    assert space.run(str(day)).levels == {"skin": "action"}


def test_no_date_is_given_without_a_rate_of_flying(space):
    with_alike(space, CASE.replace("cycles_per_month = 250", "")).run()
    assert "No date can be given" in space.value("SELECT note FROM look_ahead")


def test_a_rise_that_an_overhaul_would_end_again_is_found(space):
    """Parts are new at 30,000 cycles and every 3,000 after, so the 60-day risk peaks every 30 months."""
    case = ENGINES.replace('"cycles"', '"cycles"\noverhaul_every = 3_000').replace("100_000", "8_000")
    with_alike(space, case + "[guidelines]\nrisk_factor_l3 = 100\n").run()

    def worst_flight(days):
        return 0.5 * 2 * (100 * (days + 60) / 30.4375) / 8_000**2

    day = TODAY + timedelta(next(days for days in count() if worst_flight(days) > 4e-5))
    assert space.value("SELECT rises_on FROM look_ahead") == day
