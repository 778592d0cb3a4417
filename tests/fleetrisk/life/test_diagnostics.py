import math

import numpy as np
import pytest
from scipy import stats

from fleetrisk.life import fit
from tests.fleetrisk.life.tables import from_rows, simulated

KINDS = [{}, {"late": True}, {"covariates": 1}]


def test_exact_failures_are_plotted_halfway_up_the_kaplan_meier_steps():
    table = simulated(4)
    index = np.repeat(np.arange(60), table.count.astype(int))
    ages, probabilities = table.fit().plotting_positions()
    estimate = stats.ecdf(
        stats.CensoredData.right_censored(table.lower[index], np.isinf(table.upper[index]))
    ).cdf
    assert probabilities == pytest.approx(
        (estimate.evaluate(ages) + estimate.evaluate(ages * (1 - 1e-9))) / 2
    )


def test_one_inspection_each_gives_the_pooled_shares_found_cracked():
    """Turnbull's estimate is then the rising sequence nearest the shares: 10%, 40%, 20%, 60%."""
    found = {10: 1, 20: 4, 30: 2, 40: 6}
    rows = [row for age, n in found.items() for row in [(0, age, 0, n), (age, None, 0, 10 - n)]]
    ages, probabilities = from_rows(rows).fit().plotting_positions()
    assert ages.tolist() == [10, 20, 40]
    assert probabilities == pytest.approx([0.1, 0.3, 0.6], abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_the_plot_of_a_large_sample_lies_on_the_true_line(kind):
    ages, probabilities = simulated(5, units=20_000, **kind).fit().plotting_positions()
    assert probabilities == pytest.approx(-np.expm1(-((ages / 1000) ** 2)), abs=0.03)


def test_ages_that_nobody_watched_take_the_fitted_hazard():
    lives = 1000 * np.sqrt(0.64 + np.random.default_rng(0).exponential(size=5000))
    ages, probabilities = fit(lives, lives, entry=800, shape=2).plotting_positions()
    assert probabilities == pytest.approx(-np.expm1(-((ages / 1000) ** 2)), abs=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_a_true_weibull_is_seldom_called_poor(kind):
    tables = (simulated(seed, units=100, **kind) for seed in range(100))
    fits = (fit(each.lower, each.upper, each.entry, covariates=each.covariates) for each in tables)
    assert sum(fitted.goodness_of_fit() < 0.05 for fitted in fits) <= 8


@pytest.mark.parametrize("every", [None, 100])
def test_a_bad_batch_is_called_poor_with_or_without_inspections(every):
    random = np.random.default_rng(0)
    good = 1000 * random.weibull(5, 200)
    for lives, poor in [(good, False), (np.append(good, 100 * random.weibull(5, 40)), True)]:
        lower, upper = (lives // every * every, (lives // every + 1) * every) if every else (lives, lives)
        assert (fit(lower, upper).goodness_of_fit() < 0.01) == poor


def test_few_failures_cannot_show_a_poor_fit():
    assert fit([1, 2, 900], [1, 2, 900]).goodness_of_fit() is None


@pytest.mark.parametrize("assumed", [None, 3])
def test_a_shape_at_its_bound_is_just_rejected(assumed):
    table = simulated(6, late=True, inspected=True)
    free = table.fit()
    for bound in free.shape_bounds(0.95):
        test = table.fit(assumed).shape_test(bound)
        assert (test.p_value, test.best_shape) == pytest.approx((0.05, free.shape), rel=1e-4)


def test_data_with_no_best_shape_can_still_reject_one():
    early = fit([101, 9000], [101, math.inf], entry=100, count=[3, 5], shape=4).shape_test(4)
    assert early.p_value < 1e-6 and early.best_shape < 0.01
