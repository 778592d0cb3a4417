from datetime import date

import pytest
from pytest import approx

from schemas.errors import UsageError
from schemas.settings import Settings
from tasks.revisit.backfill_dates import backfill_dates
from tests.cracks import (
    AGES,
    REPORTS,
    QuickSpace,
    explained,
    fleet_risk,
    readings,
    replayed,
    with_fleet,
)

MONTH_ENDS = ["2024-12-31", "2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30", "2025-05-31"]
FIGURES = "SELECT * EXCLUDE (run_id) FROM risk_history WHERE as_of = ? ORDER BY ALL"


def ages_on(day):
    return {unit: age - 250 * (6 - MONTH_ENDS.index(day)) for unit, age in AGES.items()}


def with_half_a_year(space):
    with_fleet(space).with_example("systems")
    for name in ("tyre-burst", "oil-system"):
        (space.root / f"cases/{name}.toml").unlink()
    rows = [row for day in MONTH_ENDS for row in readings(day, ages_on(day))[1:]]
    space.drop("monthly.csv", "unit_id,date,total_cycles", *rows)
    return space.drop("april.csv", REPORTS, "R2,A20,2025-04-30,5330,19500,")


def backfilled(space, start=MONTH_ENDS[0], end=MONTH_ENDS[-1]):
    from flows.backfill import backfill

    return backfill(str(space.root), date.fromisoformat(start), date.fromisoformat(end))


def test_half_a_year_adds_six_runs_that_equal_single_runs_and_move_no_flag(space, tmp_path):
    with_half_a_year(space).run()
    untouched = ["FROM flag_events", "FROM flags", "FROM current_risk ORDER BY ALL", "FROM case_reports"]
    before = [space.sql(query) for query in untouched]
    backfilled(space)
    assert space.column("SELECT as_of::TEXT FROM runs WHERE cause = 'backfill' ORDER BY run_id") == MONTH_ENDS
    assert [space.sql(query) for query in untouched] == before
    assert before[0] and space.sql("FROM outdated_cases") == []

    single = with_half_a_year(QuickSpace(tmp_path / "single"))
    for day in MONTH_ENDS:
        single.run(day)
        assert space.sql(FIGURES, day) == single.sql(FIGURES, day)
    january = "SELECT value FROM risk_history WHERE metric = 'fleet_risk' AND as_of = '2025-01-31'"
    assert space.value(january) == approx(fleet_risk(ages_on("2025-01-31"), {}))
    moved_by = (
        "SELECT DISTINCT as_of::TEXT, report_ids FROM risk_changes WHERE cause = 'new report' ORDER BY 1"
    )
    assert space.column(moved_by) == ["2025-03-31", ["R1"], "2025-04-30", ["R2"]]
    assert replayed(space, 5).differences == []


def test_a_first_backfill_takes_in_the_inbox_and_leaves_the_flags_to_a_run(space, command, prefect_server):
    with_half_a_year(space)
    done = command(
        *("backfill", "--from", "2024-10-31", "--to", "2025-01-31", "--every", "month", "--case", "skin"),
        *("-w", space.root, "--format", "csv"),
        env={"PREFECT_API_URL": prefect_server},
    )
    assert [line.split(",")[-1] for line in done.stdout.split()] == [
        "level",
        "error",
        "error",
        "action",
        "action",
    ]
    assert done.returncode == 1
    assert done.stderr.count("could not be assessed for 2 dates, from 2024-10-31 to 2024-11-30") == 1
    assert "the flags have not followed it" in done.stderr
    assert space.sql("FROM flag_events") == []
    space.run("2025-01-31")
    assert "fleet_risk" in space.column("SELECT metric FROM flags")
    assert space.sql("FROM outdated_cases") == []


@pytest.mark.parametrize(
    ("start", "end", "every", "expected"),
    [
        ("2024-01-31", "2024-04-30", "month", "01-31 02-29 03-31 04-30"),
        ("2023-02-28", "2023-04-29", "month", "02-28 03-31"),
        ("2023-01-30", "2023-03-30", "month", "01-30 02-28 03-30"),
        ("2023-01-01", "2023-01-21", "week", "01-01 01-08 01-15"),
        ("2023-01-31", "2023-02-01", "day", "01-31 02-01"),
        ("2023-01-31", "2023-01-31", "month", "01-31"),
    ],
)
def test_dates(start, end, every, expected):
    dates = backfill_dates(date.fromisoformat(start), date.fromisoformat(end), every, Settings())
    assert " ".join(f"{day:%m-%d}" for day in dates) == expected


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        (date(2024, 2, 1), date(2024, 1, 1), "Swap"),
        (date(2024, 1, 1), date.max, "future"),
        (date.min, date(2024, 1, 1), "1,000 at most"),
    ],
)
def test_wrong_dates_are_refused(start, end, message):
    with pytest.raises(UsageError, match=message):
        backfill_dates(start, end, "day", Settings())


def test_a_backfill_does_not_hide_an_edit_from_explain(space):
    with_half_a_year(space).run(MONTH_ENDS[-1])
    backfilled(space.edit("skin", "severity = 0.004", "severity = 0.4"), MONTH_ENDS[-1])
    space.run()
    found = explained(space, since=date.fromisoformat(MONTH_ENDS[-1]))
    assert found.earlier.run_id == 1
    assert "case edit" in [part.cause for part in found.metrics[0]]
