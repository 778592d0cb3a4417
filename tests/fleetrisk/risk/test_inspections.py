"""Missed failures and peak hazards against a sum over every cycle."""

import numpy as np
import pytest
from pytest import approx

from fleetrisk.life import Weibull
from fleetrisk.risk import Fleet, Inspections, Outlook, RecordedInspections, Schedule

AGES, RATE, END = np.array([400.0, 3_000, 7_000]), 100, 9_000


def by_hand(shape, inspections, reached, until, overhaul=np.inf, factor=1):
    """Each unit's missed failures with repeats, and its highest hazard that is missed."""
    missed, peaks = [], []
    every, to_critical, detection, *on_record = inspections
    for unit, age in enumerate(AGES):
        flown = np.arange(min(END - age, until)) + 0.5
        share = np.ones(len(flown))
        for made in (*np.arange(reached, END, every), *(row[unit] for row in on_record)):
            growth = 1 - (flown - made) / to_critical
            chance = np.interp(growth, *np.transpose(detection)) if isinstance(detection, list) else detection
            share *= np.where((growth > 0) & (growth < 1), 1 - chance, 1)
        scale = np.where(flown > reached, 20_000 * factor, 20_000)
        hazard = shape / scale * ((age + flown) % overhaul / scale) ** (shape - 1) * share
        missed.append(hazard.sum())
        peaks.append(hazard.max())
    return missed, peaks


def outlook(life, inspections, reached, overhaul=np.inf, factor=None):
    fleet = Fleet.of(AGES, per_month=RATE, retire_at=END, overhaul_every=overhaul)
    recorded = [RecordedInspections(np.array(inspections[3:]), *inspections[1:3])] if inspections[3:] else []
    series = (Inspections(reached, *inspections[:3]), *recorded)
    return Outlook(life, fleet, "every", Schedule(changes=reached, life_factor=factor, inspections=series))


@pytest.mark.parametrize("shape", [0.8, 1, 3])
@pytest.mark.parametrize("reached", [0, 350])
@pytest.mark.parametrize(
    "inspections",
    [
        (1_000, 3_000, 0.9),
        (400, 1_100, 0.6),
        (2_000, 700, 1.0),
        (300, 900, 0.5, [-200, np.nan, -850], [np.nan, np.nan, -100]),
    ],
)
def test_missed_failures_and_peaks(shape, reached, inspections):
    found = outlook(Weibull(shape, 20_000), inspections, reached)
    for months in (12, np.inf):
        missed, peaks = by_hand(shape, inspections, reached, RATE * months)
        assert found.unit_missed_failures(months) == approx(missed, rel=1e-5)
        assert found.peak_hazards(months) == approx(peaks, rel=3e-3)


def test_through_overhauls_and_a_redesign():
    inspections = (400, 1_100, 0.6)
    found = outlook(Weibull(3, 20_000), inspections, 350, overhaul=2_500, factor=1.5)
    missed, peaks = by_hand(3, inspections, 350, np.inf, overhaul=2_500, factor=1.5)
    assert found.unit_missed_failures() == approx(missed, rel=1e-5)
    assert found.peak_hazards() == approx(peaks, rel=3e-3)


@pytest.mark.parametrize("inspections", [(30, 70, 0.9), (2, 2_000, 0.005), (40, 10, 1)])
def test_hundreds_of_inspections_are_within_two_percent(inspections):
    missed, _ = by_hand(4, inspections, 0, np.inf)
    assert outlook(Weibull(4, 20_000), inspections, 0).unit_missed_failures() == approx(missed, rel=0.02)


@pytest.mark.parametrize("counting", ["first", "renewed"])
def test_months_and_lives_may_be_stacked(counting):
    inspections, scales = (400, 1_100, 0.6), np.array([[6_000.0], [9_000]])

    def under(life):
        plain = outlook(life, inspections, 350)
        return Outlook(life, plain.fleet, counting, plain.programme)

    one = under(Weibull(2, 6_000))
    assert one.by_month(30, Outlook.missed_failures) == approx(
        [one.missed_failures(n) for n in range(1, 31)], rel=1e-4
    )
    stacked = under(Weibull(np.full((2, 1), 2.0), scales * np.ones(3)))
    assert stacked.missed_failures(30) == approx(
        [under(Weibull(2, s)).missed_failures(30) for (s,) in scales], rel=1e-4
    )
    assert stacked.peak_hazards(30)[0] == approx(one.peak_hazards(30))


@pytest.mark.parametrize("every", [300, 1_000, 5_000, 40])
def test_detection_may_rise_as_the_crack_grows(every):
    inspections = (
        every,
        2_000,
        [[0, 0.05], [0.5, 0.1], [1, 0.6 if every > 100 else 0.15]],
        [-200, np.nan, -850],
    )
    found = outlook(Weibull(3, 20_000), inspections, 350)
    missed, peaks = by_hand(3, inspections, 350, np.inf)
    assert found.unit_missed_failures() == approx(missed, rel=2e-3)
    assert found.peak_hazards() == approx(peaks, rel=0.1)
    assert (found.peak_hazards() >= np.array(peaks) * 0.999).all()
