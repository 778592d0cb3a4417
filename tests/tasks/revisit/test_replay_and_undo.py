import json

import pytest
from pytest import approx

from schemas.errors import InputError, UsageError
from tasks.publish.publishing import amending
from tasks.revisit.undo import undo_load
from tasks.workspace.paths import Workspace
from tests.cracks import (
    AGES,
    FIRST,
    REPORTS,
    QuickSpace,
    changes,
    fleet_risk,
    readings,
    replayed,
    with_fleet,
)

LATE = REPORTS, "R2,A20,2025-04-01,5330,19000,"


@pytest.fixture
def quick(tmp_path):
    return QuickSpace(tmp_path)


def tamper(space, statement):
    with amending(Workspace(space.root)) as connection:
        connection.execute(statement)


def undo(space, load_id):
    return undo_load(Workspace(space.root), load_id)


def test_a_late_report_is_named_replayed_around_and_undone(space, command):
    with_fleet(space).run()
    space.drop("late.csv", *LATE).run()
    assert space.risk("fleet_risk") == approx(fleet_risk(cracked=FIRST | {"A20": 19_000}))
    assert "new report R2" in command("explain", "skin", "-w", space.root).stdout
    first = command("replay", 1, "-w", space.root)
    assert (first.returncode, "replays exactly" in first.stdout) == (0, True)

    undone = command("undo", 4, "-w", space.root)
    assert "1 record withdrawn" in undone.stdout
    assert "Out of date" in undone.stderr
    assert space.column("SELECT case_id FROM outdated_cases") == ["skin"]
    space.run()
    assert space.risk("fleet_risk") == approx(fleet_risk())
    assert [row["description"] for row in changes(space)] == ["withdrawn report R2"]
    assert space.sql("FROM outdated_cases") == []

    space.drop("late.csv", *LATE).edit("skin", "severity = 0.004", "severity = 0.008").run()
    assert space.risk("fleet_risk") == approx(fleet_risk(cracked=FIRST | {"A20": 19_000}, weight=0.004))
    (space.root / "cases/skin.toml").unlink()
    assert [replayed(space, run_id).differences for run_id in (1, 2, 3, 4)] == [[]] * 4


def test_undo_brings_back_the_versions_that_a_load_replaced(quick):
    with_fleet(quick).run()
    quick.drop("wrong.csv", *readings("2025-06-30", {"A00": 50_000, "A01": 50_000}), "A02,2025-06-29,10990")
    quick.drop("bad-row.csv", REPORTS, "R9,A01,someday,5330,,", "R8,A01,2025-06-30,3210,,").run()
    assert quick.risk("fleet_risk") == approx(fleet_risk(AGES | {"A00": 50_000, "A01": 50_000}))
    undone = undo(quick, 4)
    undo(quick, 5)
    assert (undone.withdrawn, undone.restored) == (1, 2)
    quick.run()
    assert quick.risk("fleet_risk") == approx(fleet_risk())
    assert "quarantine" in str(quick.value("SELECT warnings FROM case_history WHERE run_id = 2"))
    assert replayed(quick, 2).differences == []


def test_replay_fails_wherever_the_warehouse_was_tampered_with(quick, command):
    with_fleet(quick).run()
    for table, column in (
        ("figures", "upper"),
        ("fits", "scale"),
        ("sensitivities", "value"),
        ("unit_risk", "p_failure"),
    ):
        tamper(quick, f"UPDATE store.{table} SET {column} = {column} * 1.000001")
    tamper(quick, "UPDATE store.assessments SET level = 'acceptable'")
    tamper(quick, "UPDATE store.forecasts SET expected_failures = list_reverse(expected_failures)")
    tamper(quick, "DELETE FROM store.look_ahead; INSERT INTO store.exhibits FROM store.exhibits LIMIT 1")
    assert {each.table for each in replayed(quick, 1).differences} == {
        *("figures", "fits", "sensitivities", "unit_risk"),
        *("assessments", "forecasts", "look_ahead", "exhibits"),
    }

    tamper(quick, "UPDATE store.runs SET version = '0.0.1'")
    tamper(quick, "UPDATE store.figures SET value = 0.01 WHERE metric = 'fleet_risk'")
    done = command("replay", 1, "-w", quick.root, "--format", "json")
    (row,) = [row for row in json.loads(done.stdout) if (row["table"], row["field"]) == ("figures", "value")]
    assert (row["item"], row["stored"], row["replayed"]) == ("crack, fleet_risk", 0.01, approx(fleet_risk()))
    assert (done.returncode, row["stored_version"], "install 0.0.1" in done.stderr) == (1, "0.0.1", True)


def test_replay_allows_rounding_and_notices_altered_inputs(quick):
    with_fleet(quick).run()
    tamper(quick, "UPDATE store.fits SET scale = scale * (1 + 1e-13)")
    assert (replayed(quick, 1).rounded, replayed(quick, 1).differences) == (1, [])
    tamper(quick, "UPDATE store.defects SET total_cycles = 23000")
    assert "fits" in {each.table for each in replayed(quick, 1).differences}
    tamper(quick, "UPDATE store.texts SET text = text || '# approved'")
    assert "has been altered" in str(replayed(quick, 1).differences)


def test_cases_that_failed_or_were_unchanged_replay_too(quick):
    with_fleet(quick).case("typo", "[taram").case("no-model", '[system]\nmodel = "models/gone.toml"').run()
    quick.run()
    (quick.root / "cases/skin.toml").unlink()
    assert set(quick.run().levels.values()) == {"error"}
    assert [replayed(quick, run_id).differences for run_id in (1, 2, 3)] == [[]] * 3


def test_what_cannot_be_undone_or_replayed_says_why(quick):
    with pytest.raises(InputError, match="no loads yet"):
        undo(quick, 1)
    with_fleet(quick).drop("again.csv", REPORTS, "R1,A30,2025-03-01,5330,24000,").drop(
        "junk.csv", "a,b", "1,2"
    ).run()
    for load_id, message in (
        (4, "same as load 3"),
        (5, "was refused"),
        (10**30, r"nearest are 5 \(junk.csv"),
    ):
        with pytest.raises(InputError, match=message):
            undo(quick, load_id)
    undo(quick, 3)
    with pytest.raises(InputError, match="already undone"):
        undo(quick, 3)
    with pytest.raises(UsageError, match=r"no run 0. The nearest are 1 \(manual, as of 2025-06-30\)"):
        replayed(quick, 0)


def test_replay_fails_if_an_explanation_does_not_lead_to_its_figure(quick):
    with_fleet(quick).run()
    quick.drop("late.csv", *LATE).run()
    tamper(quick, "UPDATE store.risk_changes SET value_after = 0.1 WHERE metric = 'fleet_risk'")
    (difference,) = replayed(quick, 2).differences
    assert (difference.table, difference.stored) == ("risk_changes", 0.1)
    assert difference.replayed == approx(fleet_risk(cracked=FIRST | {"A20": 19_000}))
