import numpy as np
import pytest
from scipy.stats import binomtest

from fleetrisk.risk.rising import rising_rates

SHARE = 0.2


def test_the_p_value_is_the_exact_binomial_tail():
    recent, earlier, shares = [0, 3, 12, 40], [5, 0, 20, 90], [0.2, 0.5, 0.25, 0.2]
    exact = [
        binomtest(k, k + n, p, "greater").pvalue for k, n, p in zip(recent, earlier, shares, strict=True)
    ]
    assert rising_rates(recent, earlier, shares).p_value == pytest.approx(exact)


def test_groups_are_allowed_for_by_holm_unless_too_small_ever_to_be_marked():
    rises = rising_rates([10, 7, 5, *[1] * 100], [0, 0, 5, *[0] * 100], 0.5)
    assert rises.p_adjusted[:4] == pytest.approx([3 / 1024, 2 / 128, 638 / 1024, 1])
    assert np.flatnonzero(rises.rising).tolist() == [0, 1]


def test_steady_rates_raise_false_alarms_no_more_often_than_stated():
    random = np.random.default_rng(1)
    means = random.lognormal(2, 2, 200)
    trials = [
        rising_rates(random.poisson(means * SHARE), random.poisson(means * (1 - SHARE)), SHARE)
        for _ in range(1000)
    ]
    assert 0.01 < np.mean([trial.rising.any() for trial in trials]) <= 0.05
    assert np.mean([(trial.p_value <= 0.05).any() for trial in trials]) > 0.9


def test_a_rate_that_has_quadrupled_is_found_among_two_hundred():
    random = np.random.default_rng(2)
    means = np.append(40, random.lognormal(2, 2, 199))
    recent = means * SHARE * np.append(4, np.ones(199))
    found = [
        rising_rates(random.poisson(recent), random.poisson(means * 0.8), SHARE).rising[0] for _ in range(200)
    ]
    assert np.mean(found) > 0.9


def test_no_groups_give_no_rises():
    assert rising_rates([], [], []).rising.tolist() == []


@pytest.mark.parametrize("given", [([-1], [2], 0.5), ([1], [-2], 0.5), ([1], [2], 1.5), ([1], [2], np.nan)])
def test_impossible_input_is_refused(given):
    with pytest.raises(ValueError, match="share"):
        rising_rates(*given)
