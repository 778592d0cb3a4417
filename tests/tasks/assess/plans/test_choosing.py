import numpy as np
import pytest
from pytest import approx

from tasks.assess.estimate import Estimate
from tasks.assess.fleet import assess_fleet
from tests.tasks.assess.fleet_cases import AS_OF, assess, engine_case, figure, plan, prepare, taram_case

RATE = 'fit = "fixed", rate = 1e-5'
LEAK = (
    f'[[modes]]\nname = "leak"\nlife = {{ {RATE} }}\nhistory = {{ events = 100, level3 = 20, level4 = 1 }}\n'
)
CRACK_ONLY, LEAK_ONLY = (plan(name, modes=[name], within_months=2, cost=2) for name in ("crack", "leak"))


def recommended(found):
    return [verdict.plan for verdict in found.plans if verdict.recommended]


@pytest.mark.parametrize(
    ("plans", "right", "sentence"),
    [
        (CRACK_ONLY, [], "No plan makes the case safe: none passes for leak."),
        (CRACK_ONLY + plan("both", within_months=2, cost=9), ["both"], "in time for every mode"),
        (
            CRACK_ONLY + LEAK_ONLY + plan("both", within_months=2, cost=9),
            ["crack", "leak"],
            "the cheapest set",
        ),
        (CRACK_ONLY + LEAK_ONLY + plan("both", within_months=2, cost=3), ["both"], '"both"'),
        (CRACK_ONLY + plan("leak", modes=["leak"], within_months=20), [], "none passes for leak"),
    ],
)
def test_a_recommendation_covers_every_mode_over_a_guideline(plans, right, sentence):
    found = assess(engine_case(RATE, rest=LEAK + plans), np.zeros(1_000))
    assert recommended(found) == right
    assert sentence in (" ".join(found.advice) if right else found.advice[0])


def test_plans_that_fail_alone_are_recommended_if_together_they_pass():
    """Under TARAM each answers for the mode that it leaves alone, to retirement."""
    plans = "".join(plan(name, modes=[name], life_factor=10) for name in ("crack", "leak"))
    found = assess(taram_case(RATE, rest=LEAK + plans), np.zeros(100))
    assert figure(found, "control_fleet_risk", "crack", None).value == approx(5.5)
    assert [verdict.passes for verdict in found.plans] == [False, False]
    assert recommended(found) == ["crack", "leak"]


def test_no_advice_gives_one_mode_longer_than_the_case_has():
    found = assess(engine_case(RATE, rest=LEAK.replace("1e-5", "2e-6")), np.zeros(1_000))
    solved = {each.mode: each.value for each in found.solved_plans if each.measure == "within_months"}
    assert solved == {"crack": 5, "leak": 25}
    assert (found.deadline.correct_by - AS_OF).days == int(5 * 30.4375)
    assert "25 months" not in " ".join(found.advice)


def test_an_uncertain_gate_widens_the_risk_and_the_date():
    link = 'outcomes = [{ name = "loss", injury_ratio = 0.5, chain = [0.1, { model = "m", gate = "g" }] }]'
    case, modes = prepare(taram_case(RATE).replace("severity = 0.02", link), np.zeros(1_000))
    gate = Estimate(0.2, np.linspace(0, 0.4, 4_001)[1:])
    found = assess_fleet(case, AS_OF, modes, gate_probability=lambda _: gate)
    risk, right = figure(found, "fleet_risk"), 1_000 * 5_000 * 1e-5 * 0.5 * 0.01
    assert (risk.value, risk.lower, risk.upper) == approx((right, 0.1 * right, 1.9 * right), rel=0.01)
    days = 0.02 / (1_000 * 100 / 30.4375 * 1e-5 * 0.005)
    assert figure(found, "compliance_days").lower == approx(days / 1.9, abs=1)
    assert (found.deadline.earliest - AS_OF).days == approx(days / 1.9, abs=1)
