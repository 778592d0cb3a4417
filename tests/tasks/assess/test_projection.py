import numpy as np
import pytest
from pytest import approx

from tasks.assess import projection
from tests.tasks.assess.fleet_cases import assess, engine_case, figure, plan, taram_case

RANDOM = np.random.default_rng(5)
AGES = RANDOM.uniform(0, 4_500, 1_200)
UNITS = {"per_month": RANDOM.uniform(20, 200, 1_200), "failed_at": RANDOM.uniform(1_500, 4_500, 12)}
OPERATOR = (np.arange(1_200) % 11 == 0).astype(float)[:, None]
PLANS = plan(units_per_month=40) + plan("overhaul", overhaul_every=2_000, within_months=6)


@pytest.mark.parametrize("build", [taram_case, engine_case])
@pytest.mark.parametrize("life", ["shape = 3", 'fit = "mle"', 'fit = "mle", covariates = ["operator"]'])
def test_intervals_from_a_sample_of_units_are_those_from_all(build, life, monkeypatch):
    units = UNITS | ({"covariates": OPERATOR} if "covariates" in life else {})
    case = build(life, rest=PLANS)
    sampled = assess(case, AGES, **units).figures
    monkeypatch.setattr(projection, "SAMPLE_UNITS", len(AGES))
    for part, whole in zip(sampled, assess(case, AGES, **units).figures, strict=True):
        assert part.value == whole.value
        assert whole.lower <= whole.value
        step = 1 if "compliance" in part.metric else 0
        assert (part.lower, part.upper) == approx((whole.lower, whole.upper), rel=0.03, abs=step), part


def test_the_bounds_of_the_compliance_time_are_where_the_bounds_of_the_risk_cross():
    case = taram_case("shape = 3")
    months = figure(assess(case, AGES, hours_per_cycle=100, **UNITS), "compliance_months")
    deadlines = {"a": months.lower, "b": months.lower + 1, "c": months.upper, "d": months.upper + 1}
    plans = "".join(plan(name, within_months=value) for name, value in deadlines.items())
    found = assess(case + plans, AGES, hours_per_cycle=100, **UNITS)
    a, b, c, d = (figure(found, "fleet_risk", name) for name in deadlines)
    assert months.lower < months.upper
    assert a.upper <= 0.02 < b.upper
    assert c.lower <= 0.02 < d.lower


def test_each_unit_is_forecast_under_its_own_covariates():
    case = taram_case('shape = 3, covariates = ["operator"]', fleet="future_deliveries = 1")
    found = assess(case, np.full(1_200, 2_000), covariates=OPERATOR, failed_at=np.full(12, 2_000))
    hazards = -np.log1p(-found.unit_risk[0].p_failure)
    # At one age, the ratio is that of the two groups' shares of failures: 2 of 112 and 10 of 1,100.
    assert hazards[0] / hazards[1] == approx((2 / 112) / (10 / 1_100), rel=1e-4)
    delivery = figure(found, "expected_failures").value - found.unit_risk[0].p_failure.sum()
    assert delivery == approx(1 - np.exp(-hazards[0] * 5**3 / (5**3 - 2**3)))
