"""A unit flies what its host flies."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.engines import AGES, CASE, INSTALLATIONS, RETURNS, ROSTER, SPANS, ages_of, subjects, with_engines
from tests.store import Store

FIRST_DAY = date(2025, 1, 1)
MOVEMENTS = "unit_id,date,movement,host_id,position,total_cycles"


def test_a_swap_within_a_month_shares_its_return(store):
    facts = with_engines(store).facts(CASE)
    assert ages_of(facts) == AGES
    assert facts.units.aircraft.tolist() == ["A1", None, "A2", "A2", "A1"]
    assert facts.units.is_spare.tolist() == [False, True, False, False, False]
    assert facts.units.per_month[[4, 2]] == pytest.approx([120, 60], rel=0.03)
    assert facts.caveats == ()


def test_a_past_date_knows_of_no_later_swap(store):
    facts = with_engines(store).facts(CASE, "2025-03-31")
    assert ages_of(facts)["E2"] == 2360
    assert facts.units.aircraft.tolist() == ["A1", "A1", "A2", "A2", None]


def test_an_own_reading_corrects_the_age_and_an_own_log_counts_once(store):
    with_engines(store).load("unit_id,date,total_cycles", "E1,2025-05-31,1650")
    store.load("unit_id,date,cycles", "E3,2025-05-31,60", "E3,2025-06-30,70")
    assert ages_of(store.facts(CASE)) == AGES | {"E1": 1770, "E3": 3370}


def test_a_disc_flies_with_its_engines(store):
    with_engines(store).load("unit_id,model", "D1,DISC", "D2,DISC")
    store.load(SPANS, "D1,E2,,2025-02-28,2025-05-31,100", "D1,E3,,2025-05-31,,", "D2,E2,,2025-05-31,,700")
    facts = store.facts(CASE.replace('"E"', '"DISC"'))
    assert ages_of(facts) == {"D1": 100 + 160 + 60, "D2": 700}
    assert facts.units.aircraft.tolist() == ["A2", None]
    assert facts.units.is_spare.tolist() == [False, True]


def test_a_corrected_installation_moves_only_the_ages_that_it_touches_and_can_be_undone(store):
    with_engines(store).sql("SELECT 1")
    store.load(SPANS, "E2,A1,2,2024-12-31,2025-03-31,2000")
    assert ages_of(store.facts(CASE)) == AGES | {"E2": 2360}
    store.undo(4)
    assert ages_of(store.facts(CASE)) == AGES


def test_flying_before_the_hosts_records_is_estimated_and_named(store):
    store.load("unit_id,model,in_service", "A1,TWIN,2022-01-01", "E1,E,").load(*RETURNS[:7])
    store.load("unit_id,date,total_cycles", "A1,2024-12-31,4380").load(SPANS, "E1,A1,1,2024-01-01,,1000")
    facts = store.facts(CASE)
    assert ages_of(facts) == {"E1": 1000 + 4 * 365 + 720}
    assert subjects(facts, "host_without_flying") == ["E1"]


def test_records_from_takes_the_age_on_its_day(store):
    facts = with_engines(store).facts(CASE.replace("[usage]", "records_from = 2025-04-20\n[usage]"))
    assert facts.units.entry.tolist() == pytest.approx([1440, 2400, 3220, 4220, 5040])


@pytest.mark.parametrize(
    ("rows", "problem", "units", "lines"),
    [
        (["E1,A2,3,2025-05-31,,"], "in two places", ["E1"], "3.csv line 2 and 4.csv line 2"),
        (["E2,A2,No. 1,2025-05-31,,"], "position taken", ["E2", "E3"], "3.csv line 4 and 4.csv line 2"),
        (["E2,A9,1,2025-05-31,,"], "unknown host", ["E2"], "4.csv line 2"),
        (["E2,E2,1,2025-05-31,,"], "host contains itself", ["E2"], "4.csv line 2"),
        (["A2,E3,1,2025-05-31,,"], "host contains itself", ["A2", "E3"], "3.csv line 4"),
    ],
)
def test_installations_that_cannot_be_true_are_named_with_their_lines(store, rows, problem, units, lines):
    facts = with_engines(store).load(SPANS, *rows).facts(CASE)
    (caveat,) = [each for each in facts.caveats if each.code == "installations_in_doubt"]
    assert list(caveat.subjects) == units
    assert caveat.may_understate
    assert problem in caveat.message
    assert lines in caveat.message
    assert store.column("SELECT count(*) FROM installations") == [6]


def test_a_removal_before_its_installation_is_in_quarantine_until_mended(store):
    with_engines(store, [*INSTALLATIONS[:-1], "E5,A1,2,2025-04-10,2025-04-01,5000"])
    facts = store.facts(CASE)
    assert subjects(facts, "installation_in_quarantine") == ["3.csv line 6"]
    assert subjects(facts, "aircraft_short_of_units") == ["A1"]
    assert store.load(SPANS, INSTALLATIONS[-1]).facts(CASE).caveats == ()


def test_a_removal_with_no_installation_is_named(store):
    with_engines(store).load(MOVEMENTS, "E2,2025-06-01,removed,A2,,")
    assert store.column("SELECT problem FROM installation_problems") == ["removal without installation"]


def test_engines_of_aircraft_with_no_installations_are_no_spares(store):
    store.load(*ROSTER).load(*RETURNS).load(*INSTALLATIONS[:3], INSTALLATIONS[5])
    facts = store.load("unit_id,date,total_cycles", "E3,2025-05-31,3300", "E4,2025-05-31,4300").facts(CASE)
    assert subjects(facts, "installation_unknown") == ["E3", "E4"]
    assert facts.units.is_spare.tolist() == [False, True, False, False, False]


def swapped(chance):
    """Day by day: the aircraft's log, the spans, and what each engine flew."""
    on_wing = {("A1", 1): "E1", ("A1", 2): "E2", ("A2", 1): "E3", ("A2", 2): "E4"}
    opening, spare = FIRST_DAY - timedelta(1), "E5"
    since, log, spans, flown = dict.fromkeys(on_wing.values(), opening), [], [], Counter()
    for day in (FIRST_DAY + timedelta(number) for number in range(181)):
        for aircraft in ("A1", "A2"):
            if chance.random() < 0.7 or day == date(2025, 6, 30):
                log.append(f"{aircraft},{day},{(hours := chance.randrange(10, 160) / 10)}")
                flown.update({engine: hours for (host, _), engine in on_wing.items() if host == aircraft})
        if chance.random() < 0.08:
            place = chance.choice(list(on_wing))
            spans.append((on_wing[place], *place, since[on_wing[place]], day))
            on_wing[place], spare, since[spare] = spare, on_wing[place], day
            since[on_wing[place]] = day
    return log, spans + [(engine, *place, since[engine], "") for place, engine in on_wing.items()], flown


@pytest.mark.parametrize("seed", range(4))
def test_whatever_the_swaps_and_the_order_of_files_engines_fly_the_hours_of_their_positions(
    seed, store, tmp_path_factory
):
    chance = random.Random(seed)
    log, spans, flown = swapped(chance)
    chance.shuffle(spans)
    as_spans, moved = spans[::2], spans[1::2]
    files = [
        ROSTER,
        ("unit_id,date,total_hours", *(f"E{number},2024-12-31,1000" for number in range(1, 6))),
        *(("unit_id,date,hours", *log[start : start + 90]) for start in range(0, len(log), 90)),
        (SPANS, *(",".join(map(str, span)) + "," for span in as_spans)),
        (MOVEMENTS, *(f"{unit},{on},installed,{host},{place}," for unit, host, place, on, _ in moved)),
        (MOVEMENTS, *(f"{unit},{off},removed,{host},{place}," for unit, host, place, _, off in moved if off)),
    ]
    scratch = Store(tmp_path_factory.mktemp("scratch"))
    for lines in files:
        scratch.load(*lines)
    for lines in chance.sample(files, len(files)):
        store.load(*lines).sql("SELECT 1")

    ages = ages_of(store.facts(CASE.replace('"cycles"', '"hours"')))
    assert ages == pytest.approx({engine: 1000 + flown[engine] for engine in ages})
    assert sum(ages.values()) - 5000 == pytest.approx(2 * sum(float(row.split(",")[2]) for row in log))
    for table in ("ages", "spans", "host_days", "installation_problems"):
        assert store.sql(f"FROM store.{table} ORDER BY ALL") == scratch.sql(
            f"FROM store.{table} ORDER BY ALL"
        )
    assert store.sql("FROM installation_problems") == []
