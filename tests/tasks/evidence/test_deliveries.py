from math import inf

import pytest

from tasks.assess.case_schema import parse_case
from tasks.assess.life.refit import refit
from tasks.assess.what_if_facts import after_flying, next_to_fail
from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack

ORDERED = ("unit_id,model,in_service", "AA,T-1,2025-07-30", "E,T-1,2026-06-30", "Z,T-2,2025-08-01")


@pytest.fixture
def fleet(store):
    return store.load(*ROSTER).load(*READINGS).load(*ORDERED)


def of_units(evidence, field):
    return dict(zip(evidence.at_risk.unit_ids, getattr(evidence.at_risk, field).tolist(), strict=True))


def test_a_delivery_is_at_risk_from_new_and_adds_nothing_to_the_fit(fleet):
    fleet.load("unit_id,date,case_id,result,total_cycles", "E,2025-06-01,crack,clear,3")
    case = CASE.replace("life =", "growth = { to_detectable = 500, to_critical = 500 }\nlife =")
    evidence, facts = fleet.evidence(case), fleet.facts(case)
    assert of_units(evidence, "age") == {"A": 1000, "AA": 0, "B": 2000, "C": 3000, "D": 4000, "E": 0}
    assert str(of_units(evidence, "in_service_on")["E"]) == "2026-06-30"
    assert (evidence.exposure.units, evidence.exposure.lower.tolist()) == (4, [1000, 2000, 3000, 4000])
    assert facts.flying_unit_ids == list("ABCD")
    assert not facts.caveats + evidence.caveats


def test_the_look_ahead_waits_for_a_delivery(fleet):
    later = after_flying(fleet.facts(CASE), 91, None).units
    flown = dict(zip(later.unit_id, later.age * 30.4375 / later.per_month, strict=True))
    assert (flown["AA"], flown["E"]) == pytest.approx((61, 0))
    evidence = fleet.evidence(CASE)
    fit, _ = refit(parse_case("crack", CASE).modes[0], evidence, intervals=False)
    assert sorted(evidence.at_risk.unit_ids[next_to_fail(evidence.at_risk, fit, 6)]) == list("ABCD")


def test_a_delivery_that_has_flown_is_at_risk_today_and_vouches_for_nothing(fleet):
    evidence = fleet.load("unit_id,date,total_cycles", "E,2025-06-30,7000").evidence(CASE)
    assert (of_units(evidence, "age")["E"], of_units(evidence, "in_service_on")["E"]) == (7000, None)
    assert evidence.exposure.lower.max() == 4000


def test_a_delivery_that_has_failed_counts_and_is_at_risk_today(fleet):
    evidence = fleet.load(REPORTS, crack("R1", "E")).evidence(
        CASE.replace("life =", 'after_failure = "stays"\nlife =')
    )
    assert (evidence.exposure.upper < inf).sum() == 1
    assert of_units(evidence, "in_service_on")["E"] is None


def test_a_covariate_that_only_deliveries_have_does_not_stop_the_fit(fleet):
    fleet.load("unit_id,model,base", "A,T-1,dry", "B,T-1,dry", "C,T-1,dry", "D,T-1,wet")
    fleet.load("unit_id,model,in_service,base", "AA,T-1,2025-07-30,Wet", "F,T-1,2025-07-30,arctic")
    evidence = fleet.evidence(CASE.replace("shape = 2", 'shape = 2, covariates = ["base"]'))
    wet = [unit for unit, (is_wet,) in of_units(evidence, "covariates").items() if is_wet]
    assert wet == ["AA", "D"]
    assert [(each.code, each.subjects) for each in evidence.caveats] == [
        ("delivery_covariate_guessed", ("E", "F"))
    ]
