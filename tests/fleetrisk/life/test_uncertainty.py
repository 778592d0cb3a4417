"""Scenarios, draws and forecasts, against closed forms and brute force."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration import DESIGNS, coverage
from fleetrisk.life import DRAWS, PlausibleLives, Weibull, fit
from tests.fleetrisk.life.tables import simulated

INF = math.inf
LEVELS = [0.05, 0.5, 0.95]


def constant_rate(failures):
    """One unit of exposure, so that the rate is the failures expected."""
    return fit([1, 1], [1, INF], entry=[1, 0], count=[failures, 1], shape=1)


@pytest.mark.parametrize(("failures", "gamma_shape"), [(0, 1), (1, 1.5), (3, 3.5), (500, 500.5)])
def test_a_rate_follows_its_gamma_distribution(failures, gamma_shape):
    lives = constant_rate(failures).plausible
    rates = stats.gamma.ppf(LEVELS, gamma_shape)
    assert np.quantile(lives.draws(1 / lives.scales), LEVELS) == pytest.approx(rates, rel=0.005)
    saturating = lives.draws(-np.expm1(-1 / lives.scales))
    assert np.quantile(saturating, LEVELS) == pytest.approx(-np.expm1(-rates), rel=0.005)


@pytest.mark.parametrize("ages", [[0.5, 0.7, 0.9], np.linspace(0.3, 0.99, 12)])
@pytest.mark.parametrize("reach", [1.2, 3])
def test_a_fitted_shape_agrees_with_simulating_its_closed_form(ages, reach):
    """With a million survivors of age 1, the shape is gamma too, and independent of H(1)."""
    failures = len(ages)
    lives = fit([*ages, 1], [*ages, INF], count=[1] * failures + [1e6]).plausible
    random = np.random.default_rng(0)
    shapes = random.gamma(failures, -1 / np.log(ages).sum(), 400_000)
    simulated_risk = -np.expm1(-random.gamma(failures + 0.5, 1e-6, 400_000) * (reach**shapes - 1))
    draws = lives.draws(lives.of_units().failure_probability(1, reach)[:, 0])
    assert [(simulated_risk < bound).mean() for bound in np.quantile(draws, LEVELS)] == pytest.approx(
        LEVELS, abs=0.005
    )


def test_a_coefficient_spreads_as_its_likelihood_does():
    fitted = simulated(2, covariates=2).fit()
    lives = fitted.plausible
    for column, (lower, upper) in enumerate(fitted.coefficient_bounds(0.9).values()):
        drawn = np.log(lives.draws(np.exp(lives.coefficients[:, column])))
        assert np.quantile(drawn, [0.05, 0.95]) == pytest.approx([lower, upper], abs=0.05 * (upper - lower))


def test_draws_repeat_and_streams_are_independent():
    first, second = (simulated(1).fit().plausible for _ in range(2))
    assert first.draws(first.scales).tolist() == second.draws(second.scales).tolist()
    assert abs(np.corrcoef(first.draws(first.shapes, 0), first.draws(first.shapes, 1))[0, 1]) < 0.05


def test_zeros_and_infinities_are_drawn_without_a_logarithm():
    lives = constant_rate(3).plausible
    assert not lives.draws(np.zeros(len(lives))).any()
    excess = lives.draws(np.maximum(1 / lives.scales - 2, 0))
    assert excess.min() == 0 and np.quantile(excess, 0.95) == pytest.approx(
        stats.gamma.ppf(0.95, 3.5) - 2, rel=0.02
    )
    assert not np.isnan(lives.draws(np.where(lives.scales < 0.2, INF, lives.scales > 1))).any()


def test_a_known_life_has_no_spread():
    assert PlausibleLives.known(Weibull(2, 10)).draws([0.3]).tolist() == [0.3] * DRAWS


def test_a_forecast_at_a_constant_rate_is_negative_binomial():
    forecast = fit([1, 1], [1, INF], count=[8, 1e7], shape=1).forecast(3)
    count = stats.nbinom(8.5, 1 / (1 + 3))
    assert (forecast.expected, forecast.upper) == (pytest.approx(24, rel=1e-4), count.ppf(0.95))
    held = count.cdf(forecast.upper) - count.cdf([forecast.lower - 1, forecast.lower])
    assert held[0] >= 0.9 > held[1]


@pytest.mark.parametrize("design", DESIGNS[:2], ids=lambda design: design.name)
def test_intervals_hold_the_truth_about_nine_times_in_ten(design):
    """Three standard errors each way; the full study is the benchmark."""
    held = coverage(design, failures=10, fleets=300)
    assert 0.85 < held.fleet_risk < 0.95 and 0.85 < held.forecast < 0.97
