"""Explanations name gaps, late reports, fractures and deliveries."""

from datetime import date, timedelta

import duckdb
import pytest

from tasks.workspace.paths import Workspace
from tests.cracks import CASE, REPORTS, QuickSpace, changes, with_fleet

DAYS = [date(2025, 1, 1) + timedelta(days) for days in range(181)]


@pytest.fixture
def space(tmp_path):
    return with_fleet(QuickSpace(tmp_path)).edit("skin", "[usage]", "records_from = 2025-01-01\n[usage]")


def others(days, delay=0):
    arrived = [day for day in days if day + timedelta(delay) <= DAYS[-1]]
    return "report_id,unit_id,date,ata,reported", *(
        f"O{day},A01,{day},2100,{day + timedelta(delay)}" for day in arrived
    )


def causes(space):
    parts = changes(space)
    before, after = space.column(
        "SELECT value FROM risk_history WHERE metric = 'fleet_risk' ORDER BY run_id"
    )[-2:]
    assert sum(part["change"] for part in parts) == pytest.approx(after - before)
    return [(part["cause"], part["description"], part["change"] > 0) for part in parts]


def test_a_gap_that_is_filled_and_reports_that_come_late(space):
    space.drop("most.csv", *others(day for day in DAYS if day.month != 4)).run()
    space.drop("april.csv", *others(DAYS)).run()
    assert causes(space) == [
        ("gap in reports", "no longer a gap in reports from 2025-04-01 to 2025-04-30", False)
    ]
    space.drop("late.csv", *others(DAYS, 10), *(f"O{day},A01,{day},2100," for day in DAYS[-10:])).run()
    assert causes(space) == [
        ("late reports", "the allowance for late reports went from 0.0 to 10.0 days of flying", True)
    ]
    space.run("2025-07-02")
    assert [cause for cause, _, _ in causes(space)] == ["flying"]


def test_a_fracture_and_a_delivery(space):
    space.case(
        "skin", CASE.replace("life =", "growth = { to_detectable = 1, to_critical = 900 }\nlife =")
    ).run()
    space.drop("ordered.csv", "unit_id,model,in_service", "B1,X,2025-07-10")
    space.drop("broke.csv", f"{REPORTS},hazard_level", "R2,A10,2025-06-30,5330,,,3").run()
    assert causes(space) == [
        ("fleet", "1 unit added for later delivery (B1)", True),
        ("new report", "new report R2, a fracture", True),
    ]
    space.run("2025-07-30")
    assert causes(space)[0][:2] == ("flying", "30 days of flying, with 1 unit delivered (B1)")


@pytest.mark.parametrize("with_news", [False, True])
def test_what_a_release_reads_differently_is_put_down_to_the_release(space, monkeypatch, with_news):
    space.drop("most.csv", *others(day for day in DAYS if day.month != 4))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("tasks.evidence.reporting._empty_months", lambda *_: [])
        space.run()
    with duckdb.connect(Workspace(space.root).database) as connection:
        connection.execute("UPDATE store.runs SET version = '1.0.0'")
    if with_news:
        space.drop("more.csv", REPORTS, "R2,A10,2025-06-30,5330,,")
    space.case("skin", (space.root / "cases" / "skin.toml").read_text() + "\n").run()
    assert [cause for cause, _, _ in causes(space)] == ["release", *["new report"] * with_news]
