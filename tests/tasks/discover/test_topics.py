import tomllib
from datetime import date, timedelta

import pytest

from tasks.discover.topic_ids import topic_ids
from tests.tasks.discover.narrated import HEADER, ids, reports
from warehouse.decided import Decided

BRAKES = ["Main wheel brake overheated", "Brake overheat on main wheel", "MAIN WHEEL BRAKES OVERHEATING"]
OVENS = ["Galley oven inop", "Oven in galley inoperative", "Fwd galley oven inoperative"]


def with_two_topics(space):
    brakes = [line.replace("9999", f"324{number}") for number, line in enumerate(reports("B", BRAKES))]
    return space.drop(
        "a.csv", HEADER, *brakes, *reports("G", OVENS), *reports("X", ["Radome dented", "", "?"])
    )


def id_of(space, report_id):
    return space.value("SELECT topic_id FROM topic_reports WHERE report_id = ?", report_id)


def test_a_handful_of_reports_is_grouped_across_codes_and_strays_are_left_out(fleet):
    with_two_topics(fleet).read()
    assert sorted(fleet.topics().values(), key=min) == [ids("B", 3), ids("G", 3)]
    topic = fleet.one("FROM topics WHERE topic_id = ?", id_of(fleet, "B0"))
    assert (topic["reports"], topic["units"], topic["new_reports"], topic["codes"]) == (3, 3, 3, 3)
    assert "main wheel" in topic["label"]


@pytest.mark.parametrize("texts", [["."], ["Worn", "Worn"], ["replaced per AMM 12-3"] * 4, ["漏"] * 3])
def test_too_little_to_group_gives_no_topic(fleet, texts):
    fleet.drop("a.csv", HEADER, *reports("R", texts), *reports("C", texts, "5330")).read()
    assert fleet.topics() == {}


def test_a_topic_keeps_its_id_and_one_that_has_gone_is_not_used_again(fleet):
    with_two_topics(fleet).read()
    brakes, ovens = id_of(fleet, "B0"), id_of(fleet, "G0")
    fleet.drop("b.csv", HEADER, *reports("H", OVENS * 3), *reports("P", ["Pitot probe blocked"] * 20)).read()
    assert (id_of(fleet, "B0"), id_of(fleet, "H0"), id_of(fleet, "P0")) == (brakes, ovens, 3)
    fleet.drop("c.csv", HEADER, *reports("P", [""] * 20)).read()
    fleet.drop("d.csv", HEADER, *reports("W", ["Wiper motor seized"] * 3)).read()
    assert set(fleet.topics()) == {brakes, ovens, 4}


def test_a_dismissed_topic_is_quiet_until_it_grows(fleet):
    with_two_topics(fleet).drop("b.csv", HEADER, *reports("H", OVENS))
    dismissed = [Decided(each, "dismiss") for each in ids("G", 3) | ids("H", 3)]
    ranked = "SELECT reports, new_reports FROM topics ORDER BY rank"
    fleet.read()
    assert fleet.column(ranked) == [6, 6, 3, 3]
    fleet.read(decided=dismissed)
    assert fleet.column(ranked) == [3, 3, 6, 0]
    fleet.drop("c.csv", HEADER, *reports("J", OVENS * 2)).read(decided=dismissed)
    assert fleet.column(ranked) == [12, 6, 3, 3]


def test_an_old_report_that_drifts_towards_a_quiet_topic_does_not_wake_it():
    before = {"a": 7, "b": 7, "c": 7, "stray": None}
    assert topic_ids([*before, "new"], [0] * 5, before, {"a", "b", "c"}, 7) == [7, 7, 7, None, 7]
    assert topic_ids([*before], [0] * 4, before, {"a", "b"}, 7) == [7] * 4


def test_the_larger_part_of_a_topic_that_splits_keeps_the_id():
    before = dict.fromkeys("abcde", 4)
    assert topic_ids([*before], [0, 0, 1, 1, 1], before, (), 9) == [10, 10, 4, 4, 4]


def test_a_rise_that_is_spread_over_codes_shows_in_its_topic_alone(fleet):
    today = date(2025, 6, 30)
    steady = [f"G{n},A{n:02},{today - timedelta(449 - 15 * n)},2530,{OVENS[n % 3]}" for n in range(30)]
    rising = [f"B{n},A{n:02},{today - timedelta(n)},{3200 + n},{BRAKES[n % 3]}" for n in range(8)]
    fleet.drop("a.csv", HEADER, *steady, *rising).read()
    assert not fleet.value("SELECT bool_or(rising) FROM uncovered_issues")
    brakes, ovens = fleet.sql("FROM topics ORDER BY rank")
    assert (brakes["rising"], brakes["p_value"]) == (True, pytest.approx((90 / 450) ** 8))
    assert (ovens["rising"], ovens["recent"], ovens["expected"]) == (False, 6, pytest.approx(6))

    fleet.read(decided=[Decided(each, "dismiss") for each in ids("B", 8)])
    assert fleet.column("SELECT rising FROM topics") == [False, False]


def test_a_starter_case_covers_its_topic_once_its_consequences_are_given(fleet):
    with_two_topics(fleet).drop("b.csv", HEADER, *reports("E", [""], day="2025-01-01")).read()
    starter = fleet.value("SELECT starter_case FROM topics WHERE topic_id = ?", id_of(fleet, "B0"))
    assert tomllib.loads(starter)["taram"] == {}
    fleet.case("brakes", starter).edit("brakes", "# life = { shape = }", "life = { shape = 2 }")
    usage = {"cycles_per_month": 100, "hours_per_cycle": 2}
    for key, value in {"retire_at": 60_000, "non_detection": 0.5, "severity": 0.01, **usage}.items():
        fleet.edit("brakes", f"# {key} =", f"{key} = {value}")
    fleet.read()
    assert set(fleet.column("SELECT report_id FROM case_reports")) == ids("B", 3)
    assert list(fleet.topics().values()) == [ids("G", 3)]
