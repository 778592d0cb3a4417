from datetime import date, timedelta

import numpy as np
import pytest

from tasks.ages.unit_days import day_number

FLOWN = "unit_id,date,flight,hours"
READ = "unit_id,date,total_hours"


@pytest.fixture
def one(store):
    return store.load("unit_id,model,registration,serial", "A,T-1,N100,7001")


def age(store, as_of, clock="hours"):
    ages = store.records(as_of).ages.clocks[clock]
    return ages.on(np.array([0]), day_number(date.fromisoformat(as_of)))[0][0]


def days(first, count):
    return [date.fromisoformat(first) + timedelta(n) for n in range(count)]


def test_age_is_the_last_reading_plus_what_was_flown_since(one):
    one.load(READ, "A,2025-01-31,1000", "A,2025-04-10,1150")
    one.load("unit_id,date,hours", "A,2025-02-28,100", "A,2025-03-31,100", "A,2025-04-30,50")
    assert [age(one, day) for day in ("2025-01-31", "2025-03-15", "2025-04-01", "2025-06-30")] == [
        1000,
        1100,
        1200,
        1200,
    ]
    assert np.isnan(age(one, "2025-01-30"))


def test_a_reading_already_holds_its_own_days_flying(one):
    one.load("unit_id,date,hours,total_hours", "A,2025-03-01,8,508", "A,2025-03-02,7,")
    assert age(one, "2025-03-02") == 515


def test_a_day_within_a_month_of_daily_records_is_exact(one):
    one.load(READ, "A,2024-12-31,1000").load(FLOWN, *(f"A,{day},,7.1" for day in days("2025-01-01", 90)))
    assert age(one, "2025-02-10") == pytest.approx(1000 + 41 * 7.1, abs=1e-9)


def test_flying_before_the_first_reading_is_counted_back_from_it(one):
    one.load(FLOWN, "A,2025-01-31,,200", "A,2025-02-28,,300").load(READ, "A,2025-03-05,9000")
    ages = one.records().ages.clocks["hours"]
    assert ages.on(np.array([0]), day_number(date(2025, 1, 31)))[0][0] == 8700
    assert age(one, "2025-01-31") == 200


@pytest.mark.parametrize(
    ("totals", "wrong"),
    [
        ([5000, 50200, 5400, 5600], [50200]),
        ([5000, 520, 5400, 5600], [520]),
        ([500, 5200, 5400, 5600], [500]),
        ([5000, 5200, 5400, 9600], [9600]),
        ([5000, 5200, 5400, 560], [560]),
        ([5000, 5200, 5200, 5900], []),
    ],
)
def test_a_reading_that_its_neighbours_contradict_is_set_aside(one, totals, wrong):
    one.load(READ, *(f"A,2025-0{month}-15,{total}" for month, total in enumerate(totals, 1)))
    assert one.column("SELECT value FROM readings_set_aside") == wrong
    assert age(one, "2025-06-30") == max(set(totals) - set(wrong))


def test_readings_no_aircraft_could_have_flown_are_set_aside(one):
    one.load(READ, "A,2025-01-15,9999999").load("report_id,unit_id,date,total_hours", "R1,A,2025-02-01,0")
    assert sorted(one.column("SELECT value FROM readings_set_aside")) == [0, 9999999]


def test_a_reading_far_below_the_flying_on_record_is_set_aside(one):
    months = [f"A,{year}-{month:02}-28,,300" for year in (2023, 2024) for month in range(1, 13)]
    one.load(READ, "A,2022-12-31,1000").load(FLOWN, *months)
    one.load("report_id,unit_id,date,total_hours", "R1,A,2025-01-01,1200")
    assert age(one, "2025-06-30") == 1000 + 24 * 300


def test_later_readings_do_not_reach_back_before_the_as_of_date(one):
    one.load(READ, "A,2025-01-15,9000", "A,2025-03-15,1000", "A,2025-04-15,1100")
    assert one.column("SELECT value FROM readings_set_aside") == [9000]
    assert age(one, "2025-02-01") == 9000


LEGS = [f"A,{day},{flight},2" for day in days("2025-02-03", 20) for flight in ("10 JFK", "11 BOS")]


@pytest.mark.parametrize(
    ("total", "flown"),
    [
        ("2025-02,,80", 80),
        ("2025-02-28,,80", 80),
        ("2025-02-01,,80", 80),
        ("2025-02,,95", 95),
        ("2025-02-28,,70", 80),
    ],
)
def test_a_monthly_total_beside_its_legs_counts_once(one, total, flown):
    one.load(FLOWN, *LEGS).load(FLOWN, f"A,{total}")
    assert age(one, "2025-03-01") == flown
    assert one.records().ages.clocks["hours"].overlapping.tolist() == [0]


def test_daily_totals_beside_their_legs_and_their_month_count_once(one):
    one.load(FLOWN, *LEGS).load(FLOWN, *(f"A,{day},,4" for day in days("2025-02-03", 20)))
    one.load(FLOWN, "A,2025-02,,80")
    assert age(one, "2025-03-01") == 80


def test_totals_and_legs_of_different_days_add_up(one):
    one.load(FLOWN, "A,2025-02-02,,40", "A,2025-02-27,,5", *LEGS)
    assert age(one, "2025-03-01") == 125


def test_light_weeks_are_not_taken_for_parts_of_a_busy_one(one):
    one.load(FLOWN, "A,2025-02-07,,10", "A,2025-02-14,,12", "A,2025-02-21,,9", "A,2025-02-28,,30")
    assert age(one, "2025-03-01") == 61


def test_one_aircraft_under_three_ids_flies_once(one):
    for name in ("a", "N 100", "7001"):
        one.load(FLOWN, f"{name},2025-01-31,,200", f"{name},2025-02-03,10 JFK,2")
    assert age(one, "2025-03-01") == 202
    assert set(one.column("SELECT unit_id FROM utilisation")) == {"A"}


def test_utilisation_waits_for_its_unit(store):
    store.load(READ, "A,2025-01-15,9000")
    assert store.sql("SELECT kind, unit_id FROM waiting") == [{"kind": "utilisation", "unit_id": "A"}]
    store.load("unit_id,model", "A,T-1")
    assert store.sql("FROM waiting") == []
    assert age(store, "2025-06-30") == 9000
