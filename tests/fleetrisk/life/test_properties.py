"""What must hold for any life table."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from fleetrisk.life import NoFitError
from tests.fleetrisk.life.tables import from_rows, simulated, tables


def parameters(fitted):
    return np.array([fitted.shape, math.log(fitted.scale), *fitted.coefficients.values()])


@given(tables, st.sampled_from([1e-3, 1 / 60, 24, 1e6]))
def test_the_unit_of_age_changes_only_the_scale(table, unit):
    fitted = table.fit()
    other = replace(table, lower=table.lower * unit, upper=table.upper * unit, entry=table.entry * unit).fit()
    assert (other.shape, other.scale / unit) == pytest.approx((fitted.shape, fitted.scale))
    assert other.coefficients == pytest.approx(fitted.coefficients)
    assert other.shape_bounds() == pytest.approx(fitted.shape_bounds(), rel=1e-5)
    assert other.plausible.scales / unit == pytest.approx(fitted.plausible.scales, rel=1e-4)


@given(tables)
def test_the_order_of_rows_and_counts_for_repeats_change_nothing(table):
    fitted = table.fit()
    index = np.random.default_rng(0).permutation(np.repeat(np.arange(60), table.count.astype(int)))
    other = replace(table.rows(index), count=np.ones(len(index))).fit()
    assert parameters(other) == pytest.approx(parameters(fitted))
    assert other.loglik == pytest.approx(fitted.loglik)
    assert other.scale_bounds() == pytest.approx(fitted.scale_bounds(), rel=1e-5)
    assert other.goodness_of_fit() == pytest.approx(fitted.goodness_of_fit(), rel=1e-4)


@given(tables)
def test_no_nearby_point_is_higher(table):
    fitted = table.fit()
    best = parameters(fitted)
    assert table.loglik(*best[:2], best[2:]) == pytest.approx(fitted.loglik)
    for move in np.random.default_rng(0).normal(size=(20, len(best))):
        for size in (1e-5, 1e-2):
            near = best + size * move
            assert table.loglik(*near[:2], near[2:]) <= fitted.loglik + 1e-10


def test_a_given_shape_far_from_the_data_still_has_its_coefficients():
    table = simulated(368, shape=0.1, units=8, covariates=2, failing=0.95)
    fitted = table.fit(shape=3)
    best = parameters(fitted)
    found = minimize(lambda rest: -table.loglik(3, rest[0], rest[1:]), best[1:] + 0.1, method="Nelder-Mead")
    assert -found.fun == pytest.approx(fitted.loglik, abs=1e-3)


def test_splitting_a_life_at_an_entry_changes_nothing():
    whole = from_rows([(10, 10, 0, 1), (25, 40, 0, 2), (50, None, 0, 5)])
    split = from_rows([(10, 10, 0, 1), (25, 40, 20, 2), (20, None, 0, 7), (50, None, 20, 5)])
    assert parameters(split.fit()) == pytest.approx(parameters(whole.fit()))


@pytest.mark.parametrize("kind", [{}, {"late": True}, {"inspected": True, "late": True, "covariates": 1}])
def test_at_each_bound_another_optimiser_finds_the_likelihood_fallen_by_half_chi_squared(kind):
    table = simulated(3, units=40, **kind)
    fitted = table.fit()
    best = parameters(fitted)
    bounds = [fitted.shape_bounds(), np.log(fitted.scale_bounds()), *fitted.coefficient_bounds().values()]

    def fall(others, index, value):
        point = np.insert(others, index, value)
        return fitted.loglik - table.loglik(*point[:2], point[2:])

    for index, pair in enumerate(bounds):
        assert pair[0] < best[index] < pair[1]
        for value in pair:
            found = minimize(fall, np.delete(best, index), (index, value), "Nelder-Mead", tol=1e-6)
            assert found.fun == pytest.approx(3.841459 / 2, abs=1e-5)


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(
    st.builds(
        simulated,
        seed=st.integers(0, 10_000),
        shape=st.sampled_from([0.5, 2, 100]),
        units=st.integers(2, 8),
        late=st.booleans(),
        inspected=st.booleans(),
        covariates=st.integers(0, 1),
    ),
    st.sampled_from([None, 3]),
)
def test_a_tiny_table_is_refused_or_gets_sound_answers(table, shape):
    try:
        fitted = table.fit(shape)
    except NoFitError:
        return
    lower, upper = fitted.scale_bounds()
    assert lower <= fitted.scale <= upper
    for name, (lower, upper) in fitted.coefficient_bounds().items():
        assert lower < fitted.coefficients[name] < upper
    forecast = fitted.forecast(100)
    assert 0 <= forecast.lower <= forecast.upper <= table.count[np.isinf(table.upper)].sum()
    ages, probabilities = fitted.plotting_positions()
    assert (np.diff(ages) > 0).all() and (np.diff(probabilities, prepend=0, append=1) >= 0).all()
