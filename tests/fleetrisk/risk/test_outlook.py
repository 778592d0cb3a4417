from dataclasses import replace
from math import exp

import numpy as np
import pytest

from fleetrisk.life import Weibull
from fleetrisk.risk import Fleet, Outlook, Programme, simulate_failures
from tests.fleetrisk.risk.references import between_overhauls, renewals_on_grid, simulate_unit

COUNTING = {"leaves": "first", "stays": "every", "renewed": "renewed"}
AGES = np.array([0, 130, 900, 1_999, 2_000, 3_450, 7_700, 12_100])
RATES = np.array([210, 90, 150, 300, 45, 260, 180, 120])
USED_ENGINES = Fleet.of(AGES, per_month=RATES, overhaul_every=2_000)
LIFE = Weibull(2, 1_000)


def hazard(age):
    return (age / 1_000) ** 2


def within_sampling_error(exact, counts):
    return abs(counts.mean() - exact) < 4 * counts.std() / np.sqrt(len(counts))


@pytest.mark.parametrize(("shape", "scale"), [(0.8, 900), (2.5, 700), (5, 600)])
def test_used_engines_agree_with_a_finer_grid(shape, scale):
    expected = 0
    for age, rate in zip(AGES, RATES, strict=True):
        first, *later = between_overhauls(age, 36 * rate, 2_000)
        expected += renewals_on_grid(shape, age % 2_000 / scale, first / scale)
        expected += sum(renewals_on_grid(shape, 0, span / scale) for span in later if span)
    assert expected > 4 * len(AGES)
    assert Outlook(Weibull(shape, scale), USED_ENGINES, "renewed").failures(36) == pytest.approx(
        expected, 1e-5
    )


@pytest.mark.parametrize(("after_failure", "scale"), [("renewed", 700), ("stays", 1_500), ("leaves", 4_000)])
def test_used_engines_agree_with_an_independent_simulation_in_mean_and_spread(after_failure, scale):
    random, counts = np.random.default_rng(1), 0
    for age, rate in zip(AGES, RATES, strict=True):
        stretches = [(span, scale, True) for span in between_overhauls(age, 36 * rate, 2_000)]
        counts = counts + simulate_unit(random, 2.5, stretches, age % 2_000, after_failure, 100_000)
    outlook = Outlook(Weibull(2.5, scale), USED_ENGINES, COUNTING[after_failure])
    own = simulate_failures(outlook, 36, trials=20_000)

    assert within_sampling_error(outlook.failures(36), counts)
    assert within_sampling_error(outlook.failures(36), own)
    assert own.std() == pytest.approx(counts.std(), rel=0.03)
    assert (own == simulate_failures(outlook, 36, trials=20_000)).all()


@pytest.mark.parametrize("after_failure", COUNTING)
@pytest.mark.parametrize(
    ("measures", "stretches"),
    [
        ({"life_factor": 2}, [(900, 1, False), (800, 2, True), (1_300, 2, False)]),
        ({"overhaul_every": 1_500}, [(1_200, 1, True), (1_500, 1, True), (300, 1, False)]),
        ({"overhaul_every": 1_100}, [(900, 1, True), (1_100, 1, True), (1_000, 1, False)]),
        (
            {"overhaul_every": 1_500, "life_factor": 1.5},
            [(900, 1, False), (300, 1.5, True), (1_500, 1.5, True), (300, 1.5, False)],
        ),
    ],
)
def test_a_measure_that_arrives_later_agrees_with_a_simulation(after_failure, measures, stretches):
    scale = 2_500 if after_failure == "leaves" else 700
    fleet = Fleet.of([2_300], per_month=100, overhaul_every=2_000)
    outlook = Outlook(Weibull(3, scale), fleet, COUNTING[after_failure], Programme(reached=9, **measures))
    stretches = [(span, scale * factor, overhauled) for span, factor, overhauled in stretches]
    counts = simulate_unit(np.random.default_rng(2), 3, stretches, 300, after_failure, 100_000)
    assert within_sampling_error(outlook.failures(30), counts)


@pytest.mark.parametrize("shape", [0.8, 2.5, 5])
@pytest.mark.parametrize("scale", [500, 5_000])
@pytest.mark.parametrize("measure", [{"life_factor": 1}, {"overhaul_every": 2_000}, {"missed": 1}])
def test_a_measure_that_changes_nothing_leaves_the_count(shape, scale, measure):
    as_it_is = Outlook(Weibull(shape, scale), USED_ENGINES, "renewed")
    planned = replace(as_it_is, programme=Programme(np.array([0, 1, 5, 7, 11, 20, 50, np.inf]), **measure))
    assert planned.missed_failures(36) == pytest.approx(as_it_is.failures(36), rel=1e-4)


@pytest.mark.parametrize("counting", COUNTING.values())
def test_the_monthly_curve_is_the_count_at_each_month(counting):
    random = np.random.default_rng(3)
    fleet = Fleet.of(random.uniform(0, 900, 600), per_month=random.uniform(10, 50, 600), retire_at=1_000)
    outlook = Outlook(LIFE, fleet, counting)
    expected = [outlook.failures(month) for month in range(1, 101)]
    assert outlook.by_month(100) == pytest.approx(expected, rel=1e-5)


def test_inspection_spares_only_what_comes_after_a_unit_is_reached():
    outlook = Outlook(LIFE, Fleet.of([200], per_month=100, retire_at=900), "first", Programme(3, missed=0.1))
    before, ever = (1 - exp(hazard(200) - hazard(age)) for age in (500, 900))
    assert outlook.failures() == pytest.approx(ever)
    assert outlook.missed_failures() == pytest.approx(before + 0.1 * (ever - before))
    assert outlook.peak_hazards() == pytest.approx([2 * 500 / 1_000**2])


def test_a_lower_retirement_age_applies_once_a_unit_is_reached():
    fleet = Fleet.of([100, 550, 850], per_month=100, retire_at=900)
    outlook = Outlook(LIFE, fleet, "every", Programme(reached=2, retire_at=600))
    assert outlook.unit_failures() == pytest.approx(hazard(np.array([600, 750, 900])) - hazard(fleet.age))


def test_an_overhaul_caps_the_hazard_that_is_met():
    fleet = Fleet.of(
        [450], part_ages=[10], per_month=100, retire_at=900, overhaul_every=500, hours_per_cycle=2
    )
    peaks = [Outlook(LIFE, fleet).peak_hazards(months)[0] for months in (0, 0.5, np.inf)]
    assert peaks == pytest.approx([2 * age / 1_000**2 / 2 for age in (10, 60, 400)])


@pytest.mark.parametrize(
    ("clock", "age", "counting", "taken_at", "hours"),
    [
        ("cycles", 0, "first", 1, 4),
        ("hours", 0, "first", 4, 1),
        ("hours", 100, "first", 100, 1),
        ("hours", 100, "renewed", 4, 1),
    ],
)
def test_a_falling_hazard_is_taken_no_earlier_than_the_end_of_the_first_flight(
    clock, age, counting, taken_at, hours
):
    fleet = Fleet.of([age], per_month=100, retire_at=900, clock=clock, hours_per_cycle=4)
    expected = 0.5 / np.sqrt(1_000 * taken_at) / hours
    assert Outlook(Weibull(0.5, 1_000), fleet, counting).peak_hazards() == pytest.approx([expected])


@pytest.mark.parametrize("bad", [{"ages": [-1]}, {"ages": [np.nan]}, {"retire_at": 5}, {"per_month": -1}])
def test_an_impossible_fleet_is_refused(bad):
    with pytest.raises(ValueError, match="must"):
        Fleet.of(**{"ages": [10], "per_month": 1} | bad)
