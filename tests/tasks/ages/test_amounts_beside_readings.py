from pathlib import Path

import pytest

import warehouse

AMOUNT, READING = (
    ("unit_id,date,cycles", "A,2025-03-31,40"),
    ("unit_id,date,total_cycles", "A,2025-03-31,900"),
)
CURRENT = "SELECT coalesce(cycles, 0) + coalesce(total_cycles, 0) FROM utilisation ORDER BY 1"


@pytest.mark.parametrize("files", [(AMOUNT, READING), (READING, AMOUNT)])
def test_an_amount_and_a_reading_of_one_day_both_stand(store, files):
    store.load("unit_id,model", "A,T-1").load(*files[0]).load(*files[1])
    assert store.column(CURRENT) == [40, 900]
    assert store.load(AMOUNT[0], "A,2025-03-31,45").column(CURRENT) == [45, 900]
    assert store.load("unit_id,date,cycles,total_cycles", "A,2025-03-31,1,1000").column(CURRENT) == [1001]
    store.undo(5)
    assert store.column(CURRENT) == [45, 900]


def test_an_upgrade_brings_back_the_one_that_was_replaced(store):
    store.load("unit_id,model", "A,T-1").load(READING[0], "A,2025-03-31,800").load(*READING).load(
        *READING
    ).load(*AMOUNT)

    assert store.column("SELECT age FROM store.ages") == [900]
    store.connection.execute(
        "UPDATE store.utilisation SET is_current = cycles IS NOT NULL; UPDATE store.ages SET age = 40"
    )
    (migration,) = (Path(warehouse.__file__).parent / "migrations").glob("*_amounts_beside_readings.sql")
    store.connection.execute(migration.read_text("utf-8"))
    assert (store.column(CURRENT), store.column("SELECT age FROM store.ages")) == ([40, 900], [900])
