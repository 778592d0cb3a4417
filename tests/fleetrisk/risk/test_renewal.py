import numpy as np
import pytest
from scipy.special import gamma

from fleetrisk.life import Weibull
from fleetrisk.risk import renewals
from fleetrisk.risk.renewal import renewal_function
from tests.fleetrisk.risk.references import renewals_on_grid

SHAPES = [0.5, 0.8, 1.3, 2, 4.5, 10]


@pytest.mark.parametrize("age", [0, 0.01, 30])
@pytest.mark.parametrize("span", [1e-6, 0.2, 3, 50, 1e5])
def test_a_constant_rate_gives_rate_times_span(age, span):
    assert renewals(Weibull(1, 1), age, span) == pytest.approx(span, rel=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("age", [0, 0.003, 0.4, 1.3])
@pytest.mark.parametrize("span", [0.05, 0.5, 1.5, 6])
def test_agrees_with_a_fine_grid(shape, age, span):
    expected = renewals_on_grid(shape, age, span)
    assert renewals(Weibull(shape, 700), 700 * age, 700 * span) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_long_run_follows_the_renewal_theorem(shape):
    mean, square = gamma(1 + 1 / shape), gamma(1 + 2 / shape)
    expected = 300 / mean + square / (2 * mean**2) - 1
    assert renewal_function(Weibull(shape, 1), 300) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("longest", [0.1, 0.8, 4])
def test_a_monthly_curve_equals_its_months_one_at_a_time(shape, longest):
    life, ages = Weibull(shape, np.array([1, 1.2, 0.9, 1])), np.array([0, 0.02, 0.5, 1.1])
    spans = np.minimum(np.linspace(0.005, 1, 200)[:, None] * longest, [9, 9, 0.3, 9])
    assert renewals(life, ages, spans) == pytest.approx(
        np.array([renewals(life, ages, row) for row in spans]), rel=1e-4
    )


def test_several_shapes_at_once_equal_each_alone():
    shapes, ages, spans = np.array([[0.7], [2.0], [6.0]]), np.array([0.0, 0.6]), np.array([5.0, 0.3])
    together = renewals(Weibull(shapes, np.ones((3, 2))), ages, spans)
    alone = [renewals(Weibull(shape, 1), ages, spans) for shape in shapes[:, 0]]
    assert together == pytest.approx(np.array(alone), rel=1e-5)


def test_a_part_far_past_its_life_fails_at_once_and_is_then_new():
    life = Weibull(100, 1)
    assert renewals(life, 1e6, 2.5) == pytest.approx(1 + renewal_function(life, 2.5))
