"""Maintenance, shop visits and aircraft in the fit and the forecast, against closed forms."""

from math import exp

import pytest

from tasks.publish.report.pages import write_report
from tasks.workspace.paths import Workspace
from tests.cracks import QuickSpace, changes, replayed
from tests.engines import AGES, CASE, INSTALLATIONS, RETURNS, ROSTER, SPANS, subjects, with_engines, with_mode

WORK = "unit_id,date,work"
REPORTS = "report_id,unit_id,date,mode"
FIXED = '{ fit = "fixed", shape = 3, scale = 20_000 }'
HORIZON = (
    "SELECT value FROM current_risk WHERE metric = 'horizon_failures' AND mode IS NOT NULL AND plan IS NULL"
)
INSTALLED = ("E1", "E3", "E4", "E5")


def fixed(case):
    case = case.replace('{ fit = "weibayes", shape = 3 }', f'{FIXED}\nafter_failure = "stays"')
    return case.replace("[usage]", "[usage]\ncycles_per_month = 100")


def gathered(start, end):
    return (end / 20_000) ** 3 - (start / 20_000) ** 3


@pytest.fixture
def space(tmp_path):
    space = QuickSpace(tmp_path)
    for name, lines in (("units", ROSTER), ("returns", RETURNS), ("installations", INSTALLATIONS)):
        space.drop(f"{name}.csv", *lines)
    return space


def test_spares_add_no_flying_and_each_aircraft_has_the_risk_of_what_it_carries(space):
    space.case("crack", fixed(CASE) + '[[plans]]\nname = "soon"\nwithin_months = 3\n')
    space.run()
    failures = sum(gathered(AGES[unit], AGES[unit] + 1200) for unit in INSTALLED)
    assert space.column(HORIZON) == [pytest.approx(failures)]
    per_flight = space.column(HORIZON.replace("horizon_failures", "per_flight_l3"))
    factor = space.column(HORIZON.replace("horizon_failures", "risk_factor_l3"))
    assert per_flight == [pytest.approx(factor[0] / (2 * 1200))]
    one, other = (gathered(AGES[unit], AGES[unit] + 1) for unit in ("E1", "E5"))
    first = space.sql("FROM aircraft_risk ORDER BY failures_per_flight DESC")[0]
    assert (first["aircraft_id"], first["units"], first["riskiest_unit"]) == ("A1", 2, "E5")
    assert first["failures_per_flight"] == pytest.approx(one + other)
    assert first["p_two_fail"] == pytest.approx(one * other, rel=1e-5, abs=0)


def test_a_swap_is_explained_and_both_runs_replay(space):
    space.case("crack", fixed(CASE))
    space.run()
    space.drop("swap.csv", SPANS, "E5,A1,2,2025-04-10,2025-06-30,5000", "E2,A1,2,2025-06-30,,")
    space.run()
    assert [each["description"] for each in changes(space, "risk_factor_l3") if each["cause"] == "fleet"] == [
        "1 unit installed (E2), 1 unit taken off (E5)"
    ]
    assert space.column("SELECT subjects FROM caveats WHERE code = 'spares_riskier'") == [["E5"]]
    assert [replayed(space, run).differences for run in (1, 2)] == [[], []]


def test_a_spare_takes_over_from_a_unit_that_retires(space):
    space.case("crack", fixed(with_mode(fleet="retire_at = 5820")))
    space.run()
    others = sum(gathered(AGES[unit], AGES[unit] + 1200) for unit in ("E1", "E3", "E4"))
    assert space.column(HORIZON) == [pytest.approx(others + gathered(5320, 5820) + gathered(2400, 3100))]


def test_the_next_visit_follows_the_last_and_a_late_unit_does_not_go_in_today(space):
    visits = 'shop_visit = { work = "shop visit", every = 4000 }'
    space.case("crack", fixed(with_mode('renewed_by = "shop*"', fleet=visits)))
    space.case("untouched", fixed(with_mode(fleet=visits)))
    space.drop("work.csv", WORK, "E5,2025-04-10,Shop Visit")
    space.run()
    e1, e3 = gathered(1720, 2920), gathered(3360, 4000) + gathered(0, 560)
    renewed = e1 + e3 + gathered(4360, 5560) + gathered(320, 1520)
    untouched = sum(gathered(AGES[unit], AGES[unit] + 1200) for unit in INSTALLED)
    assert space.column(f"{HORIZON} ORDER BY case_id") == pytest.approx([renewed, untouched])


@pytest.mark.parametrize(
    ("reports", "ratio"), [((), 1), (("R1,E3,2025-05-31,crack",), 1 / gathered(3060, 3360))]
)
def test_modified_parts_have_a_life_of_their_own_and_no_worse_until_one_fails(space, reports, ratio):
    space.case("crack", fixed(with_mode('modified_by = "SB 1"')))
    space.drop("work.csv", WORK, "E3,2025-01-31,SB-1").drop("reports.csv", REPORTS, *reports)
    space.run()
    weights = dict.fromkeys(INSTALLED, 1) | {"E3": ratio}
    right = sum(weight * gathered(AGES[unit], AGES[unit] + 1200) for unit, weight in weights.items())
    assert space.column(HORIZON) == [pytest.approx(right)]


def test_a_modification_keeps_the_earlier_flying_and_failures_in_the_fit(space):
    space.case(
        "crack", with_mode('modified_by = "SB 1"').replace("[usage]", "[usage]\ncycles_per_month = 100")
    )
    space.drop("work.csv", WORK, "E5,2025-04-10,SB-1").drop("reports.csv", REPORTS, "R1,E2,2025-04-10,crack")
    space.run()
    cubed = sum(age**3 for age in (AGES | {"E5": 5000}).values())
    assert space.column("SELECT scale FROM fits") == [pytest.approx(cubed ** (1 / 3))]
    right = sum(1 - exp((AGES[unit] ** 3 - (AGES[unit] + 1200) ** 3) / cubed) for unit in INSTALLED)
    assert space.column(HORIZON) == [pytest.approx(right)]


def test_a_shop_visit_is_no_fix_and_undoes_none(store):
    with_engines(store).load(
        WORK, "E1,2025-01-31,SB 1", "E1,2025-02-28,shop visit", "E3,2025-02-28,shop visit"
    )
    store.load(REPORTS, "R1,E1,2025-05-31,crack")
    evidence = store.evidence(with_mode('renewed_by = "shop visit"', 'terminated_by = "SB 1"'))
    at_risk = evidence.at_risk
    assert at_risk.unit_ids.tolist() == ["E2", "E3", "E4", "E5"]
    assert at_risk.part_age[1] == 240
    assert str(at_risk.renewed_on[1]) == "NaT"
    assert evidence.earlier.failures_after_fix == ["E1"]


def test_work_that_no_record_has_is_named(store):
    facts = (
        with_engines(store).load(WORK, "E1,2025-01-31,overhaul").facts(with_mode('renewed_by = "shop visit"'))
    )
    assert subjects(facts, "work_never_done") == ["modes[1].renewed_by"]


def test_a_spare_that_missed_the_fix_is_named(space):
    space.case("crack", fixed(with_mode('terminated_by = "SB 1"')))
    space.drop("work.csv", WORK, *(f"{unit},2025-06-01,SB 1" for unit in INSTALLED))
    space.run()
    assert space.column("SELECT subjects FROM caveats WHERE code = 'spares_riskier'") == [["E2"]]


def test_a_plan_acts_at_each_units_next_shop_visit(space):
    visits = 'shop_visit = { work = "shop visit", every = 4000 }'
    plan = '[[plans]]\nname = "in the shop"\n[[plans.steps]]\nname = "fix"\ndo = "terminate"\n'
    space.case("crack", fixed(with_mode(fleet=visits)) + plan + "due = { shop_visit = true }\n")
    space.drop("work.csv", WORK, "E4,2025-01-31,shop visit", "E5,2025-04-10,shop visit")
    space.run()
    due = {row["unit_id"]: row["due_age"] for row in space.sql("FROM due_list")}
    assert due == pytest.approx({"E1": 4000, "E2": 4000, "E3": 4000, "E4": 8060, "E5": 9000})


def test_the_report_names_the_aircraft_on_which_to_swap_first(space):
    space.case("crack", fixed(CASE))
    space.run()
    write_report(Workspace(space.root))
    assert "Swap <b>E5</b> on <b>A1</b> first" in (space.root / "report/cases/crack.html").read_text("utf-8")
