"""Any sequence of loads and undos leaves what one load of the current records would."""

from datetime import timedelta

import pandas as pd
import pytest

from tests import engines
from tests.arrivals import FIRST_DAY, Story, StoryWithEngines
from tests.fleet import CASE
from tests.store import Store

OWN_RATES = CASE.replace("hours_per_cycle = 2.0", "").replace("[usage]", "records_from = 2024-01-20\n[usage]")


def told(seed, store, files=18, sort=Story):
    story = sort(seed)
    for lines in story.opening():
        store.load(*lines)
    for _ in range(files):
        store.load(*story.next_file()).sql("SELECT 1")
        if story.random.random() < 0.15 and (load_id := story.undo_one()):
            store.undo(load_id)
    return story


def assert_same_facts(one, other, as_of):
    first, second = (store.facts(OWN_RATES, str(as_of)) for store in (one, other))
    for table, its_like in ((first.units, second.units), (first.events, second.events)):
        pd.testing.assert_frame_equal(
            pd.DataFrame(table.columns()), pd.DataFrame(its_like.columns()), check_exact=True
        )
    assert first.caveats == second.caveats


@pytest.mark.parametrize("seed", range(6))
def test_incremental_ages_equal_those_from_scratch(seed, store, tmp_path_factory):
    story = told(seed, store)
    scratch = Store(tmp_path_factory.mktemp("scratch"))
    for lines in story.current_files():
        scratch.load(*lines)
    for table in ("ages", "readings_set_aside", "age_notes"):
        assert store.sql(f"FROM store.{table} ORDER BY ALL") == scratch.sql(
            f"FROM store.{table} ORDER BY ALL"
        )
    assert_same_facts(store, scratch, story.today)


@pytest.mark.parametrize("seed", range(6, 10))
def test_a_past_date_is_assessed_as_if_no_later_record_were_on_file(seed, store, tmp_path_factory):
    story = told(seed, store)
    as_of = FIRST_DAY + timedelta(story.day * 2 // 3)
    then = Store(tmp_path_factory.mktemp("then"))
    for header, *rows in story.current_files():
        column = header.split(",").index("date") if "date" in header else None
        then.load(header, *(row for row in rows if column is None or row.split(",")[column] <= str(as_of)))
    assert_same_facts(store, then, as_of)


@pytest.mark.parametrize("seed", range(3))
def test_so_it_is_with_engines_that_move(seed, store, tmp_path_factory):
    story = told(seed, store, sort=StoryWithEngines)
    case = engines.with_mode('renewed_by = "shop visit"', 'match = { ata = "5330" }')
    case = case.replace("[usage]", "[usage]\ncycles_per_month = 100")
    for as_of in map(str, (story.today + timedelta(1), FIRST_DAY + timedelta(story.day * 2 // 3))):
        then = Store(tmp_path_factory.mktemp("then"))
        for header, *rows in story.current_files():
            then.load(
                header, *(row for row in rows if "date" not in header or _date_of(row, header) <= as_of)
            )
        first, second = (each.facts(case, as_of) for each in (store, then))
        for table, its_like in ((first.units, second.units), (first.events, second.events)):
            pd.testing.assert_frame_equal(pd.DataFrame(table.columns()), pd.DataFrame(its_like.columns()))


def _date_of(row, header):
    return row.split(",")[header.split(",").index("date")]
