import numpy as np
import pytest
from scipy import stats

from fleetrisk.life import fit
from fleetrisk.risk.hazard_coefficient import HazardCoefficient


def test_the_share_has_jeffreys_bounds():
    coefficient = HazardCoefficient(21, 3)
    assert (coefficient.value, coefficient.assumed) == (3 / 21, False)
    assert (coefficient.lower, coefficient.upper) == pytest.approx(stats.beta.interval(0.9, 3.5, 18.5))


def test_with_none_at_the_level_the_next_is_assumed():
    coefficient = HazardCoefficient(70, 0)
    assert (coefficient.value, coefficient.assumed) == (1 / 71, True)
    assert (1 - coefficient.upper) ** 70 == pytest.approx(0.05)


@pytest.mark.parametrize("counts", [(0, 0), (1, 0), (1, 1), (2, 1), (9, 8), (9, 9), (500, 0), (10**6, 1)])
def test_bounds_hold_the_value_and_agree_with_the_draws(counts):
    coefficient = HazardCoefficient(*counts)
    assert 0 < coefficient.lower <= coefficient.value <= coefficient.upper <= 1
    drawn = np.quantile(coefficient.draws(), [0.05, 0.95])
    assert drawn == pytest.approx([coefficient.lower, coefficient.upper], rel=0.01)


def test_draws_are_independent_of_a_life_on_the_same_stream():
    lives = fit([1, 2], [1, np.inf], shape=2).plausible
    assert abs(stats.spearmanr(lives.draws(lives.scales), HazardCoefficient(21, 3).draws()).statistic) < 0.05


def test_more_at_the_level_than_in_all_is_refused():
    with pytest.raises(ValueError, match="at_or_above"):
        HazardCoefficient(3, 4)
