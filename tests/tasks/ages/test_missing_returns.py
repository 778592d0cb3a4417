"""Monthly returns after a reading of 5,000 cycles, up to June 2025. None is a month with no return."""

import pandas as pd
import pytest

from tests.fleet import CASE

# With what the returns leave out.
RETURNS = {
    "whole": ([100, 100, 100, 100, 100], 0),
    "one missing": ([100, 100, None, 120, 120], 30 * 110 / 31),
    "three missing": ([100, 100, None, None, None, 100], 92 * (100 / 28 + 100 / 30) / 2),
    "two gaps": ([100, None, 100, 100, None, 100], 28 * 100 / 31 + 31 * 100 / 30),
    "the first missing": ([None, 100, 100, 100], 31 * 100 / 30),
    "long enough for storage": ([100, 100, None, None, None, None, 100], 0),
    "caught up": ([100, 100, 100, None, 200, 100], 0),
    "in storage": ([100, 100, 0, None, 0, 100], 0),
    "quarterly": ([None, None, 300, None, None, 300], 0),
}


def ages(store):
    units = store.facts(CASE).units
    return dict(zip(units.unit_id, units.age, strict=True))


def test_a_missing_return_counts_as_flown_until_a_reading_says_otherwise(store):
    rows = []
    for unit, (returns, _) in RETURNS.items():
        opening, *months = pd.date_range(end="2025-06-30", periods=len(returns) + 1, freq="ME")
        rows.append(f"{unit},{opening:%Y-%m-%d},,5000")
        rows += [f"{unit},{m:%Y-%m},{n}," for m, n in zip(months, returns, strict=True) if n is not None]
    store.load("unit_id,model", *(f"{unit},T-1" for unit in RETURNS))
    store.load("unit_id,date,cycles,total_cycles", *rows)
    right = {unit: 5000 + sum(filter(None, given)) + lost for unit, (given, lost) in RETURNS.items()}
    assert ages(store) == pytest.approx(right)
    store.load("unit_id,date,total_cycles", "one missing,2025-05-31,5400")
    assert ages(store) == pytest.approx(right | {"one missing": 5520})


def test_daily_records_that_stop_for_whole_months_are_a_unit_that_stood(store):
    days = [*pd.date_range("2024-07-01", "2025-01-31"), *pd.date_range("2025-04-01", "2025-06-30")]
    store.load("unit_id,model", "A,T-1").load("unit_id,date,cycles", *(f"A,{day:%Y-%m-%d},4" for day in days))
    assert ages(store) == pytest.approx({"A": 4 * len(days)})
