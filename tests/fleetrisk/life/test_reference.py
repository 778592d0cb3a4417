"""Published data, and inputs on which fitters are known to go wrong."""

import json
import math

import numpy as np
import pytest

from fleetrisk.life import CovariateError, LifeDataError, NoFitError, Weibull, fit
from tests.fleetrisk.life.tables import from_csv, from_rows, simulated

INF = math.inf
WITH_COVARIATES = ["bleed_system", "capacitor", "channing_house", "motorette"]
SETS = [
    *WITH_COVARIATES,
    *["bearing_cage", "generator_fans", "heat_exchanger", "rocket_motor", "shock_absorber"],
    *["turbine_part_cracks", "turbine_wheel"],
]


@pytest.fixture
def published(public_data):
    expected = json.loads((public_data / "life" / "expected.json").read_text())
    return lambda name: (from_csv(public_data / "life" / f"{name}.csv"), expected[name])


@pytest.fixture
def hard_case(public_data):
    cases = json.loads((public_data / "life" / "hard-cases.json").read_text())
    return lambda name: (from_rows(cases[name]["rows"]), cases[name]["right"])


@pytest.mark.parametrize("name", SETS)
def test_published_sets(published, name):
    table, right = published(name)
    fitted = table.plain().fit()
    assert (fitted.shape, fitted.scale) == pytest.approx((right["shape"], right["scale"]), rel=1e-7)
    assert fitted.loglik == pytest.approx(right["loglik"], abs=1e-8)
    assert fitted.shape_bounds() == pytest.approx(right["shape_bounds_95"], rel=1e-6)


@pytest.mark.parametrize("name", WITH_COVARIATES)
def test_published_coefficients(published, name):
    table, right = published(name)
    fitted, right = table.fit(), right["with_covariates"]
    assert (fitted.shape, fitted.loglik) == pytest.approx((right["shape"], right["loglik"]), rel=1e-7)
    assert fitted.coefficients == pytest.approx(right["coefficients"], rel=1e-7)


def test_bearing_cage_forecast(published):
    forecast = published("bearing_cage")[0].fit().forecast(300)
    assert forecast.expected == pytest.approx(5.058, abs=5e-4)
    # A Poisson count with that mean, which treats the fit as known, has 9 as its upper bound.
    assert forecast.lower <= 2 and forecast.upper > 9


@pytest.mark.parametrize(
    "name",
    ["one_failure", "huge_scale", "zero_suspension", "leading_suspension", "left_censored_and_truncated"],
)
def test_hard_cases_with_a_fit(hard_case, name):
    table, right = hard_case(name)
    fitted = table.fit()
    assert {"shape": fitted.shape, "scale": fitted.scale} == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("name", ["failure_at_largest_age", "all_equal", "zero_failures"])
def test_hard_cases_without_a_fit(hard_case, name):
    with pytest.raises(NoFitError, match="Weibayes"):
        hard_case(name)[0].fit()


@pytest.mark.parametrize("name", ["zero_failure_time", "negative_age"])
def test_hard_cases_with_a_bad_row(hard_case, name):
    with pytest.raises(LifeDataError, match="row 0"):
        hard_case(name)[0].fit()


def test_weibayes_assumes_the_first_failure():
    fitted = fit([100], [INF], count=[4], shape=2)
    assert (fitted.scale, fitted.failures) == (pytest.approx(200), 0)
    assert fitted.scale_bounds(0.95) == (pytest.approx(115.552274), INF)
    assert fitted.shape_bounds() is None


def test_a_given_shape_comes_back():
    fitted = fit([100, 200, 300], [100, 200, 300], shape=2)
    assert (fitted.shape, fitted.scale) == (2, pytest.approx(216.024690))


def test_weibayes_counts_only_exposure_since_entry():
    fitted = fit([30, 50, 40], [30, INF, 40], entry=[10, 20, 40], shape=3)
    assert fitted.scale == pytest.approx(((30**3 - 10**3 + 50**3 - 20**3) / 2) ** (1 / 3))


@pytest.mark.parametrize("shape", [0.1, 0.3, 1, 10, 100])
@pytest.mark.parametrize("oldest", [1e-3, 1, 1e9])
def test_extreme_shapes_and_ages(shape, oldest):
    """Raising every age to a power divides the shape by it, so one fit gives the answer to them all."""
    lives, survived = np.array([0.2, 0.35, 0.35, 0.6, 0.9, 1.0]), np.arange(6) == 5
    count = np.where(survived, 1e9, 1)
    # With one age of survival and so many survivors, the shape has a closed form.
    exact = 5 / -np.log(lives[:5]).sum()
    ages = oldest * lives ** (1 / shape)
    fitted = fit(ages, np.where(survived, INF, ages), count=count)
    assert fitted.shape == pytest.approx(exact * shape, rel=1e-7)
    assert math.log(fitted.scale / oldest) == pytest.approx(math.log(1e9 / 5) / (exact * shape), rel=1e-6)


def test_two_inspections_fix_the_two_parameters():
    fitted = fit([0, 10, 20], [10, 20, INF], count=[10, 30, 60])
    assert fitted.life().failure_probability(0, [10, 20]) == pytest.approx([0.1, 0.4])


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ([(0, 10, 0, 3), (10, None, 0, 50)], "outlived"),
        ([(5, 20, 0, 1), (10, 30, 0, 1), (8, None, 0, 9)], "outlived"),
        ([(90, 90, 90, 5), (40, 40, 0, 1), (50, None, 0, 9)], "without end"),
        ([(1e6, 1e6, 0, 1), (1e6 + 1, None, 0, 1)], "without end"),
        ([(0, 10, 0, 9), (10, None, 0, 1), (0, 99, 0, 1), (99, None, 0, 9)], "falls to zero"),
        ([(101, 101, 100, 3), (9000, None, 100, 5)], "falls to zero"),
    ],
)
def test_no_finite_maximum_is_refused_and_a_shape_mends_it(rows, why):
    with pytest.raises(NoFitError, match=why) as refusal:
        from_rows(rows).fit()
    assert refusal.value.shape_would_help
    assert 0 < from_rows(rows).fit(shape=2).scale < INF


def test_no_shape_mends_a_table_with_no_survival():
    with pytest.raises(NoFitError, match="survived") as refusal:
        fit([0, 0], [10, 20], shape=2)
    assert not refusal.value.shape_would_help


@pytest.mark.parametrize(
    ("row", "column", "why"),
    [
        ((-1, None, 0, 1), "lower", "negative"),
        ((math.nan, 5, 0, 1), "lower", "number"),
        ((INF, None, 0, 1), "lower", "number"),
        ((5, math.nan, 0, 1), "upper", "missing"),
        ((5, 4, 0, 1), "upper", "before"),
        ((0, 0, 0, 1), "upper", "age zero"),
        ((5, 5, 6, 1), "entry", "after exit"),
        ((5, None, 6, 1), "entry", "after exit"),
        ((0, 6, 6, 1), "entry", "after exit"),
        ((5, 5, -1, 1), "entry", "negative"),
        ((5, 5, 0, -1), "count", "units"),
    ],
)
def test_a_bad_row_is_named(row, column, why):
    with pytest.raises(LifeDataError, match=why) as refusal:
        from_rows([(10, 10, 0, 1), row, (-3, None, 0, 1)]).fit()
    assert (refusal.value.row, refusal.value.column) == (1, column)


@pytest.mark.parametrize(
    "arguments",
    [
        ([], []),
        ([1, 2], [1]),
        ([[1, 2]], [[1, 2]]),
        (["a"], [1]),
        ([1], [1], None, [0]),
        ([1], [1], None, None, 0),
    ],
)
def test_malformed_arguments_are_refused(arguments):
    with pytest.raises(LifeDataError):
        fit(*arguments)


def test_covariates_without_a_coefficient_are_named():
    table = simulated(1, covariates=1)
    failed, useful = np.isfinite(table.upper), table.covariates["x0"]
    # Base C has no failure, which neither of the other bases' columns shows alone.
    base = np.where(failed, np.arange(60) % 2, np.arange(60) % 3)
    for extra, why in [
        ({"same": np.full(60, 0.1)}, "constant"),
        ({"modified": ~failed & (np.arange(60) < 20)}, "separates"),
        ({"batch": failed}, "separates"),
        ({"a": base == 0, "b": base == 1}, "together separate"),
        ({"c": np.arange(60), "f": np.arange(60) * 1.8 + 32}, "follow from one another"),
    ]:
        for shape in (None, 2):
            with pytest.raises(CovariateError, match=why) as refusal:
                fit(table.lower, table.upper, shape=shape, covariates={"useful": useful, **extra})
            assert refusal.value.names == tuple(extra)


def test_two_groups_at_a_given_shape_each_get_their_own_weibayes():
    ages, group = np.array([10.0, 20, 30, 15, 25, 40]), np.array([0, 0, 0, 1, 1, 1])
    fitted = fit(ages, np.where([1, 0, 0, 1, 1, 0], ages, INF), shape=2, covariates={"year": 3000 + group})
    scales = fitted.life({"year": [3000, 3001]}).scale
    assert scales == pytest.approx([math.sqrt(1400), math.sqrt(2450 / 2)])


def test_weibull_keeps_its_digits():
    life = Weibull(2, 1e6)
    assert life.failure_probability(1, 1 + 2**-20) == pytest.approx(2**-19 * 1e-12, rel=1e-6, abs=0)
    assert life.failure_probability([0, 5, 9], [0, 5, 3]).tolist() == [0, 0, 0]
    assert Weibull(100, 1).failure_probability(1e9, 2e9) == 1
    assert life.hazard(5e5) == pytest.approx(1e-6)
