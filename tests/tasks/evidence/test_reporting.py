"""Ten aircraft fly four cycles a day through 2024, so that every exposure has a closed form."""

import csv
from datetime import date, timedelta
from math import log

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from schemas.errors import InputError
from tasks.assess.case_schema import parse_case
from tasks.assess.life.refit import refit
from tasks.evidence.delays import arrivals_of
from tasks.explain.snapshot import pack, unpack

CASE = """
[fleet]
clock = "cycles"
retire_at = 20_000
records_from = 2023-12-31
[usage]
cycles_per_month = 121.75
hours_per_cycle = 2
[[modes]]
name = "crack"
life = { fit = "constant" }
after_failure = "stays"
[taram]
non_detection = 1
severity = 0.01
"""
START, END = date(2023, 12, 31), "2024-12-31"
AGES = {f"U{number}": 1000 * (number + 1) for number in range(10)}
YEAR = [START + timedelta(days) for days in range(367)]
CRACKS = {"U3": 20, "U6": 50, "U8": 300, "U9": 310}
COVER = "records_cover = [[2024-01-01, 2024-03-31], [2024-07-01, 2024-12-31]]"
COVERED = [(0, 91), (182, 366)]


def with_fleet(key, case=CASE):
    return case.replace("[usage]", f"{key}\n[usage]")


def with_life(life, case):
    return case.replace('fit = "constant"', life)


@pytest.fixture
def fleet(store):
    store.load("unit_id,model,wet", *(f"{unit},M,{number % 2}" for number, unit in enumerate(AGES)))
    totals = [f"{unit},{YEAR[day]},{age + 4 * day}" for unit, age in AGES.items() for day in (0, 366)]
    cracks = [f"C{unit},{unit},{YEAR[day]},crack,{AGES[unit] + 4 * day}" for unit, day in CRACKS.items()]
    return store.load("unit_id,date,total_cycles", *totals).load(
        "report_id,unit_id,date,mode,total_cycles", *cracks
    )


def others(days, delays=("",), until=END):
    """A report of another kind on each day, for each delay, if it has arrived."""
    arrivals = [
        (day, delay, "" if delay == "" else str(day + timedelta(delay))) for day in days for delay in delays
    ]
    rows = [
        f"R{day}+{delay},U0,{day},other,{reported}" for day, delay, reported in arrivals if reported <= until
    ]
    return "report_id,unit_id,date,mode,reported", *rows


def fitted(store, case, as_of=END):
    return refit(parse_case("crack", case).modes[0], store.evidence(case, as_of))[1]


def days_counted(store, case=CASE, as_of=END):
    (fit,) = fitted(store, case, as_of).fits
    return fit.failures / fit.rate / 40


def mass(shape, periods=COVERED, units=AGES):
    return sum(
        (AGES[unit] + 4 * last) ** shape - (AGES[unit] + 4 * first) ** shape
        for unit in units
        for first, last in periods
    )


def caveats(store, case=CASE, as_of=END):
    return {each.code: each for each in store.facts(case, as_of).caveats}


@pytest.mark.parametrize("missing", [(4, 5, 6), (1, 2), (11, 12), (2, 7, 12)])
def test_months_with_no_reports_give_no_exposure(fleet, missing):
    fleet.load(*others(day for day in YEAR if day.month not in missing or day == START))
    assert days_counted(fleet) == pytest.approx(sum(day.month not in missing for day in YEAR[1:]))
    assert caveats(fleet)["reports_missing"].subjects == tuple(f"2024-{month:02}" for month in missing)


def test_a_quiet_fleet_has_no_gaps_and_nor_has_a_month_just_begun(fleet):
    assert days_counted(fleet.load(*others(YEAR[:60:2]))) == pytest.approx(366)
    assert "reports_missing" not in caveats(fleet.load(*others(YEAR)), as_of="2025-01-03")


def test_reports_that_begin_late_ask_for_records_from(fleet):
    fleet.load(*others(YEAR))
    assert caveats(fleet, CASE.replace("records_from = 2023-12-31", ""))["reports_begin_late"].may_understate
    assert not caveats(fleet)


def test_the_stated_cover_reaches_every_kind_of_fit(fleet):
    case = with_fleet(COVER).replace("records_from = 2023-12-31", "")
    assert days_counted(fleet, case) == pytest.approx(275)
    (weibayes,) = fitted(fleet, with_life("shape = 3", case)).fits
    assert (weibayes.scale, weibayes.units) == (pytest.approx((mass(3) / 4) ** (1 / 3)), 10)

    logs = sum(log(AGES[unit] + 4 * day) for unit, day in CRACKS.items())
    best = minimize_scalar(lambda shape: 4 * log(mass(shape) / shape) - shape * logs, bounds=(0.2, 20))
    assert fitted(fleet, with_life('fit = "mle"', case)).fits[0].shape == pytest.approx(best.x, rel=1e-4)

    (wet,) = fitted(fleet, with_life('shape = 3, covariates = ["wet"]', case)).covariates
    dry_mass, wet_mass = (mass(3, units=list(AGES)[odd::2]) for odd in (0, 1))
    assert wet.coefficient == pytest.approx(log(dry_mass / wet_mass))

    (rejected,) = fitted(fleet, with_life('fit = "fixed", rate = 1e-5', case)).caveats
    assert dict(rejected.details)["expected"] == pytest.approx(40 * 275e-5)


def test_the_interval_follows_the_exposure(fleet):
    (whole,), (part,) = (fitted(fleet, case).fits for case in (CASE, with_fleet(COVER)))
    assert (part.rate_lower, part.rate_upper) == pytest.approx(
        np.array([whole.rate_lower, whole.rate_upper]) * 366 / 275
    )


def test_a_gap_is_cut_from_the_part_that_was_flying_then(fleet):
    case = with_life("shape = 2", with_fleet(COVER)).replace('"stays"', '"renewed"')

    def hazard(unit, day):
        part_age = 4 * (day - CRACKS[unit]) if day > CRACKS.get(unit, 366) else AGES[unit] + 4 * day
        return part_age**2 - (part_age - 4) ** 2

    total = sum(hazard(unit, day + 1) for unit in AGES for period in COVERED for day in range(*period))
    assert fitted(fleet, case).fits[0].scale == pytest.approx((total / 4) ** 0.5)


def test_a_finding_after_a_clear_inspection_keeps_its_interval(fleet):
    fleet.load("unit_id,date,case_id,result,total_cycles", f"U8,{YEAR[60]},crack,clear,9240")
    assert days_counted(fleet, with_fleet(COVER)) == pytest.approx(275)
    # The only gap is before the fleet's ages on record, so it must change nothing.
    free = with_life('fit = "mle"', CASE)
    (plain,), (cut,) = (
        fitted(fleet, case).fits
        for case in (free, with_fleet("records_cover = [[2023-01-01, 2024-12-31]]", free))
    )
    assert (cut.shape, cut.scale) == pytest.approx((plain.shape, plain.scale))


def test_a_report_outside_the_cover_counts_and_is_named_with_its_place(fleet):
    case = with_fleet("records_cover = [[2024-02-01, 2024-11-30]]")
    assert days_counted(fleet, case) == pytest.approx(304)
    found = caveats(fleet, case)
    assert "fleet.records_cover: 1 report (CU3); see 3.csv line 2" in found["report_outside_cover"].message
    assert "ends on 2024-11-30" in found["flying_not_covered"].message


@pytest.mark.parametrize(
    "cover", ["[[2024-03-01, 2024-01-01]]", "[2024-01-01, 2024-03-01]", "[[2024-01-01]]", "[]"]
)
def test_a_cover_that_makes_no_sense_is_refused_at_its_key(cover):
    with pytest.raises(InputError, match=r"fleet\.records_cover"):
        parse_case("crack", with_fleet(f"records_cover = {cover}"))


def test_the_delays_allow_for_those_too_long_to_have_been_seen():
    # By hand: 1 of the 2 reports old enough to show two days took two, and 1 of the 3 comparable at one took one.
    arrivals = arrivals_of(np.array([0, 0, 1, 1, 2]), np.array([2, 0, 2, 1, 2]), 2)
    assert arrivals.within == pytest.approx([1 / 3, 1 / 2, 1])


def test_reports_that_all_came_on_one_day_leave_some_flying():
    assert arrivals_of(np.arange(10), np.full(10, 9), 9).within == pytest.approx(np.arange(1, 11) / 10)


DELAYS = (0, 20, 100)


@pytest.mark.parametrize(
    ("until", "as_of", "days"),
    [(END, END, 366 - 40), ("2025-12-31", END, 366), (END, "2025-06-30", 366 - 40)],
    ids=["up to date", "a complete old export", "an export that is not renewed"],
)
def test_late_reports_take_their_mean_delay_off_the_exposure(fleet, until, as_of, days):
    assert days_counted(fleet.load(*others(YEAR, DELAYS, until)), as_of=as_of) == pytest.approx(days)


def test_late_reports_and_a_gap_are_not_taken_off_twice(fleet):
    fleet.load(*others((day for day in YEAR if day.month != 11), DELAYS))
    seen = [
        np.mean([delay <= 366 - at for delay in DELAYS]) for at, day in enumerate(YEAR) if day.month != 11
    ]
    assert days_counted(fleet) == pytest.approx(sum(seen[1:]))
    facts = fleet.facts(CASE, END)
    again = unpack(pack(facts), facts.as_of)
    assert (again.gaps.digest(), again.delays.digest()) == (facts.gaps.digest(), facts.delays.digest())


def test_a_mistyped_year_does_not_make_the_reports_seem_complete(fleet):
    fleet.load(*others(YEAR, DELAYS), "X,U0,2024-06-01,other,2124-06-02")
    assert days_counted(fleet) == pytest.approx(366 - 40)


def test_two_months_cut_from_the_public_reports_are_found_and_give_no_exposure(store, public_data):
    case = (public_data / "sdr" / "skin-cracks.toml").read_text("utf-8")
    with (public_data / "sdr" / "737-800-2025-jan-jul.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    kept = [row for row in rows if int(row[1].split("/")[0]) not in (3, 4)]
    store.load(*(",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in (header, *kept)))
    facts = store.facts(case, "2025-07-31")
    assert caveats(store, case, "2025-07-31")["reports_missing"].subjects == ("2025-03", "2025-04")

    def cycles(text):
        exposure = store.evidence(text, "2025-07-31").exposure
        return (exposure.count * (exposure.lower - exposure.entry)).sum()

    # An aircraft's flying is on record up to its last report: taken as even, so much of it is outside the gap.
    flown, opening = (
        (facts.units.recorded_age - facts.units.entry).clip(0),
        np.datetime64("2025-01-01").astype(int),
    )
    records = store.records("2025-07-31")
    last = records.ages.clocks["cycles"].on(
        np.searchsorted(records.unit_ids, facts.units.unit_id), records.today
    )[1]
    days = np.maximum(last - opening, 1)
    share = 1 - np.nansum(flown * (days - 58).clip(0, 61) / days) / np.nansum(flown)
    whole = cycles(with_fleet("records_cover = [[2025-01-01, 2025-07-31]]", case))
    assert share < 0.7 and cycles(case) / whole == pytest.approx(share, rel=0.03)
