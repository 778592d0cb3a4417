"""Records that leave a unit's past open, or contradict the roster."""

import pandas as pd
import pytest

from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack
from tests.store import messages

OWN_RATE = CASE.replace("cycles_per_month = 100", "")
TOTALS = READINGS[0]


def since(day, case=CASE):
    return case.replace("[usage]", f"records_from = {day}\n[usage]")


def returns(first, last):
    """Three cycles a day, in monthly returns."""
    months = pd.date_range(first, last, freq="ME")
    return ["unit_id,date,cycles", *(f"A,{month:%Y-%m},{3 * month.day}" for month in months)]


@pytest.fixture
def one(store):
    return store.load(*ROSTER[:2])


def warnings(store, case=CASE):
    return "\n".join([*messages(store.facts(case)), *messages(store.evidence(case))])


@pytest.mark.parametrize("old_readings", [[], ["A,2010-10-31,0"], ["A,2010-10-31,0", "A,2020-01-31,5000"]])
def test_an_old_reading_moves_neither_the_entry_age_nor_the_rate(one, old_readings):
    one.load(TOTALS, *old_readings, "A,2025-06-30,9000").load(*returns("2024-01-01", "2025-06-30"))
    units = one.facts(since("2024-03-31", OWN_RATE)).units
    assert units.entry == pytest.approx([9000 - 3 * 456])
    assert units.per_month == pytest.approx([3 * 30.4375])


def test_unrecorded_flying_evens_out_the_rate(one):
    one.load(TOTALS, "A,2024-01-01,1000", "A,2024-10-27,1910").load("unit_id,date,cycles", "A,2024-04-10,10")
    assert one.facts(since("2024-04-10")).units.entry == pytest.approx([1000 + 910 * 100 / 300])


def test_a_unit_that_stood_still_gains_no_flying_since_records_from(one):
    one.load(TOTALS, "A,2022-06-30,2000", "A,2025-06-30,2000")
    assert one.facts(since("2024-06-30")).units.entry.tolist() == [2000]


def test_a_failure_between_an_old_reading_and_the_next_is_called_rough(one):
    one.load(TOTALS, "A,2010-10-31,0", "A,2025-06-30,9000").load(*returns("2024-01-01", "2025-06-30"))
    assert warnings(one) == ""
    assert "failures with no total of cycles" in warnings(one.load(REPORTS, crack("R1", "A", "2025-01-31")))


def test_missing_returns_before_the_first_reading_warn_of_the_rate(one):
    one.load(*returns("2024-07-01", "2024-08-31")).load(*returns("2025-05-01", "2025-06-30"))
    assert "ages and rates are estimates" in warnings(one.load(TOTALS, "A,2025-06-30,9000"), OWN_RATE)


@pytest.mark.parametrize(
    ("dates", "lines", "warning"),
    [
        ("2062-01-01,", [TOTALS, "E,2025-06-30,3000"], "not in service by the as-of date"),
        ("2062-01-01,", [REPORTS, crack("R1", "E")], "not yet in service: 1 matching report (R1)"),
        (",2020-01-01", [TOTALS, "E,2019-12-31,2000", "E,2025-06-30,3000"], "flying after their retirement"),
        (",2025-04-10", [TOTALS, "E,2025-04-30,2000", "E,2025-05-31,2100"], "flying after their retirement"),
        (",2020-01-01", [TOTALS, "E,2019-12-31,13000"], "far older than fleet.retire_at"),
        ("2025-05-31,", [TOTALS, "E,2025-06-30,9000"], "more cycles than can be flown since in_service"),
        ("2000-01-01,", [TOTALS, "E,2025-06-30,0"], "no cycles after two years in service: 1 unit (E)"),
        ("2025-06-01,", [TOTALS, "E,2025-06-30,0"], ""),
        (",2025-04-10", [TOTALS, "E,2025-03-31,2000", "E,2025-04-30,2030", "E,2025-05-31,2030"], ""),
        (",2025-03-20", ["unit_id,date,cycles,total_cycles", "E,2025-03-20,,2000", "E,2025-03,60,"], ""),
        (",2025-03-31", ["unit_id,date,cycles", "E,2025-03,60"], "no total of cycles on record: 1 unit (E)"),
        ("2025-07-10,", [TOTALS, "E,2025-06-30,4"], ""),
    ],
)
def test_ages_that_contradict_the_roster_are_named(store, dates, lines, warning):
    store.load(*ROSTER).load(*READINGS).load("unit_id,model,in_service,retired", f"E,T-1,{dates}").load(
        *lines
    )
    assert warning in warnings(store) if warning else warnings(store) == ""


def test_one_unit_far_older_than_the_others_is_named(store):
    store.load(*ROSTER, "E,T-1").load(*READINGS, "E,2025-06-30,35000")
    assert "than the rest of the fleet: 1 unit (E)" in warnings(store, CASE.replace("10_000", "60_000"))


def test_a_renewal_between_distant_readings_is_called_rough(one):
    one.load(TOTALS, "A,2020-01-31,1000", "A,2025-06-30,9000")
    one.load("unit_id,date,case_id,action", "A,2024-01-31,crack,renewed")
    assert "renewals with no total of cycles on record near their date: 1 unit (A)" in warnings(one)


def test_a_fleet_with_no_unit_left_says_why_its_risk_is_zero(one):
    one.load("unit_id,model,retired", "A,T-1,2025-01-31").load(TOTALS, "A,2025-01-31,1000")
    assert "no unit is left at risk" in warnings(one)


def test_a_fleet_whose_records_stop_goes_on_ageing(one):
    one.load(TOTALS, "A,2023-01-01,1000", "A,2023-04-11,1300")
    assert one.facts(OWN_RATE, "2025-04-11").units.age == pytest.approx([1300 + 3 * 731])


def test_complete_half_yearly_returns_keep_their_rate(one):
    rows = ["A,2023-06-30,,1000", "A,2023-12-31,552,", "A,2024-06-30,546,", "A,2024-12-31,552,"]
    one.load("unit_id,date,cycles,total_cycles", *rows, "A,2025-06-30,543,3193")
    assert one.facts(OWN_RATE).units.per_month == pytest.approx([3 * 30.4375])


def test_a_log_that_holds_part_of_the_flying_is_raised_to_the_readings(one):
    one.load(TOTALS, "A,2023-12-31,1000", f"A,2025-06-30,{1000 + 5 * 547}")
    one.load(*returns("2024-01-01", "2025-06-30"))
    assert one.facts(since("2024-03-31")).units.entry == pytest.approx([1000 + 5 * 91])


@pytest.mark.parametrize("as_of", ["2024-06-30", "2025-05-15", "2026-06-30"])
def test_a_rate_does_not_change_after_the_records_stop(store, as_of):
    busy_then_idle = ["A,2023-07-01,1000", "A,2024-04-30,1912", "A,2024-06-30,1917"]
    store.load(*ROSTER[:3]).load(TOTALS, *busy_then_idle, "B,2023-07-01,100", f"B,{as_of},110")
    assert store.facts(OWN_RATE, as_of).units.per_month[0] == pytest.approx(3 * 30.4375)


def test_two_mistyped_totals_do_not_hide_each_other(store):
    store.load(ROSTER[0], *(f"U{n},T-1" for n in range(20)))
    store.load(TOTALS, *(f"U{n},2025-06-30,{30_000 if n < 2 else 3000}" for n in range(20)))
    assert "rest of the fleet: 2 units (U0, U1)" in warnings(store, CASE.replace("10_000", "60_000"))


@pytest.mark.parametrize(("model", "is_doubted"), [("OTHERJET", True), ("T1X", False)])
def test_a_report_placed_by_serial_alone_must_name_a_like_model(store, model, is_doubted):
    store.load("unit_id,model,serial", "A,T-1,1234").load(*READINGS[:2])
    store.load("report_id,unit_id,date,ata,model,serial", f"R1,N9,2025-06-30,2100,{model},1234")
    assert ("another model's reports" in warnings(store)) == is_doubted


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        (["A,2025-04,90", "A,2025-05,2400", "A,2025-06,90"], True),
        (["A,2025-04,2400", "A,2025-05,90", "A,2025-06,90"], True),
        (["A,2025-06-28,3", "A,2025-06-29,2400", "A,2025-06-30,3"], True),
        (["A,2025-04,1440", "A,2025-05,1488", "A,2025-06,1440"], False),
        (["A,2025-06-30,2400"], False),
    ],
)
def test_an_impossible_amount_flown_is_named_for_as_long_as_it_counts(one, rows, is_doubted):
    one.load(TOTALS, "A,2025-03-31,5000")
    for row in rows:
        one.load("unit_id,date,cycles", row, "X,2025-01,1", "Y,2025-01,1")
    assert ("more cycles than can be flown in the time: 1 unit (A)" in warnings(one)) == is_doubted


def test_a_reading_between_quarterly_returns_does_not_make_them_impossible(one):
    rows = ["A,2024-12-31,,1000", "A,2025-03-31,2400,", "A,2025-06-20,,5500", "A,2025-06-30,2400,"]
    assert "can be flown" not in warnings(one.load("unit_id,date,cycles,total_cycles", *rows))


COPIED = "reports or inspections that repeat a total of cycles from over three months before: 1 unit (A)"


@pytest.mark.parametrize(
    ("readings", "reports", "is_doubted"),
    [
        ([], {"2025-06-20": 5000}, True),
        ([], {"2025-01-20": 5000, "2025-03-20": 5000, "2025-05-20": 5000}, True),
        ([], {"2025-06-20": 5600}, False),
        ([], {"2025-05-20": 5600, "2025-06-20": 5600}, False),
        ([], {"2025-01-20": 5600, "2025-02-20": 5600}, False),
        (["A,2025-05-31,5000"], {"2025-06-20": 5000}, False),
    ],
)
def test_a_report_that_copies_an_old_total_does_not_pass_for_a_new_reading(
    one, readings, reports, is_doubted
):
    one.load(TOTALS, "A,2024-11-30,5000", *readings)
    one.load(REPORTS, *(crack(day, "A", day, total) for day, total in reports.items()))
    assert (COPIED in warnings(one)) == is_doubted


def test_an_inspection_that_copies_an_old_total_is_named_too(one):
    one.load(TOTALS, "A,2024-11-30,5000")
    one.load("unit_id,date,case_id,result,total_cycles", "A,2025-06-20,crack,clear,5000")
    assert COPIED in warnings(one)


@pytest.mark.parametrize(("old_log_ends", "is_doubted"), [("2020-12-31", True), ("2023-12-31", False)])
def test_missing_returns_that_share_their_flying_with_an_old_gap_warn_of_the_rate(
    one, old_log_ends, is_doubted
):
    old, new = returns("2020-01-01", old_log_ends), returns("2024-01-01", "2024-09-30")
    total = 1000 + sum(int(row.split(",")[2]) for row in old[1:]) + 3 * 547
    one.load(TOTALS, "A,2019-12-31,1000", f"A,2025-06-30,{total}").load(*old).load(*new)
    assert ("ages and rates are estimates" in warnings(one, OWN_RATE)) == is_doubted
