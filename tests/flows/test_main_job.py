import pytest

from tests.fleet import (
    AGES,
    CASE,
    READINGS,
    REPORTS,
    ROSTER,
    crack,
    failures_to_retirement,
    small_fleet,
    weibayes_scale,
)

RESULTS = "SELECT * EXCLUDE (run_id) FROM current_risk ORDER BY ALL"


def test_the_fuselage_example_gives_the_published_values(space):
    space.with_example("fuselage-crack").run()
    assert space.value("SELECT scale FROM fits") == pytest.approx(105_002.19, abs=0.005)
    assert space.risk("expected_failures") == pytest.approx(45.32517, abs=5e-6)
    assert space.risk("fleet_risk") == pytest.approx(0.326341, abs=5e-7)
    assert space.risk("individual_risk") == pytest.approx(5.11744e-8, abs=5e-14)
    assert space.one("SELECT metric, level, report_ids FROM flags") == {
        "metric": "fleet_risk",
        "level": "action",
        "report_ids": ["FX-R1", "FX-R2", "FX-R3"],
    }
    risk = space.one("FROM current_risk WHERE metric = 'fleet_risk' AND plan IS NULL")
    assert risk["lower"] < risk["value"] < risk["upper"]
    assert risk["p_exceeds"] > 0.98

    doubted = "SELECT value FROM sensitivities WHERE assumption = 'to_detectable = 0' AND metric = ?"
    assert space.value(doubted, "fleet_risk") == pytest.approx(0.392862, abs=5e-7)
    assert space.value(doubted, "compliance_months") == 23
    assert 'the plan "inspect and repair within 24 months" fails' in space.warnings()
    by_shape = (
        "SELECT value FROM sensitivities WHERE assumption LIKE '% shape' AND metric = 'fleet_risk' ORDER BY 1"
    )
    lower, higher = space.column(by_shape)
    assert lower < risk["value"] < higher


def test_real_service_difficulty_reports_run(space, public_data):
    space.case("skin-cracks", (public_data / "sdr" / "skin-cracks.toml").read_text("utf-8"))
    reports = public_data / "sdr" / "737-800-2025-jan-jul.csv"
    assert space.run("2025-07-31", files=[str(reports)]).is_whole
    assert reports.exists()
    assert space.value("SELECT count(*) FROM defects") == 7220
    assert space.value("SELECT count(*) FROM waiting") == 3
    fit = space.one("FROM fits")
    assert fit["failures"] == 24
    assert fit["scale"] == pytest.approx(29_200, rel=0.03)
    assert 59_723 in space.column("SELECT value FROM readings_set_aside WHERE unit_id = 'N813SY'")
    assert "known only from reports" in space.warnings()


def test_the_same_files_again_change_nothing_and_each_run_stays(space):
    files = {"units.csv": ROSTER, "readings.csv": READINGS, "reports.csv": (REPORTS, crack("R1", "D"))}
    space.case("crack", CASE)
    results = []
    for order in (list(files), list(reversed(files))):
        for name in order:
            space.drop(name, *files[name])
        space.run()
        results.append((space.sql(RESULTS), space.sql("FROM flags"), space.sql("FROM unit_risk")))
    assert results[0] == results[1]
    assert space.column("SELECT status FROM loads ORDER BY load_id") == ["loaded"] * 3 + ["duplicate"] * 3
    assert space.column("SELECT run_id FROM risk_history WHERE metric = 'fleet_risk' ORDER BY 1") == [1, 2]
    assert space.column("SELECT DISTINCT run_id FROM forecasts ORDER BY 1") == [1, 2]
    assert not any((space.root / "inbox").iterdir())
    assert (next((space.root / "archive").rglob("units.csv"))).read_text().splitlines() == list(ROSTER)


def test_files_may_arrive_in_any_order(space):
    space.case("crack", CASE).drop("reports.csv", REPORTS, crack("R1", "D"))
    assert space.run().levels == {"crack": "error"}
    assert space.column("SELECT report_id FROM waiting") == ["R1"]
    space.drop("readings.csv", *READINGS).drop("units.csv", *ROSTER).run()
    scale = weibayes_scale(AGES.values(), 1)
    assert space.risk("expected_failures") == pytest.approx(failures_to_retirement([1000, 2000, 3000], scale))


def test_a_new_report_raises_the_risk_and_a_corrected_or_withdrawn_one_lowers_it(space):
    space.with_example("fuselage-crack").run()
    before = space.risk("fleet_risk")
    space.drop("new.csv", REPORTS, crack("R4", "FX-300"), crack("R5", "FX-301")).run()
    both = space.risk("fleet_risk")
    space.drop("corrected.csv", REPORTS, crack("R4", "FX-300").replace("CRACKED", "DENTED")).run()
    assert before < space.risk("fleet_risk") < both
    space.drop("withdrawn.csv", REPORTS, crack("R5", "FX-301", withdrawn="true")).run()
    assert space.risk("fleet_risk") == before
    assert space.value("SELECT count(*) FROM record_versions WHERE report_id IN ('R4', 'R5')") == 4


def test_a_newly_graded_report_moves_its_hazard_coefficient(space):
    small_fleet(space, CASE.replace("[taram]", "history = { events = 9, level3 = 1 }\n[taram]")).run()
    space.drop(
        "graded.csv", "report_id,unit_id,date,ata,condition,hazard_level", "R1,A,2025-06-30,5330,CRACKED,3"
    )
    space.run()
    history = space.column("SELECT value FROM hazard_coefficients WHERE hazard_level = 3 ORDER BY run_id")
    assert history == pytest.approx([1 / 9, 2 / 10])


def test_a_broken_case_and_a_refused_file_stop_nothing_else(space):
    small_fleet(space).case("broken", CASE.replace("retire_at", "retire")).case(
        "empty", CASE.replace("T-1", "X")
    )
    space.drop("letter.csv", "Dear colleague", "please find attached")
    space.drop("reports.csv", REPORTS, crack("R1", "D"), crack("R2", "C", cycles="many"))
    summary = space.run()
    assert summary.refused_files == ["letter.csv"]
    assert (summary.levels["broken"], summary.levels["empty"]) == ("error", "error")
    assert space.column("SELECT DISTINCT case_id FROM current_risk") == ["crack"]
    error = space.value("SELECT error FROM case_status WHERE case_id = 'broken'")
    assert error == 'cases/broken.toml, fleet: unknown key "retire". Did you mean "retire_at"?'
    assert "cases/empty.toml, fleet.where" in space.warnings()
    assert (space.root / "rejected" / "letter.csv").read_text().startswith("Dear")
    assert "letter.csv" in (space.root / "rejected" / "letter.csv.txt").read_text("utf-8")
    assert space.one("SELECT file, line, field, value FROM quarantine") == {
        "file": "reports.csv",
        "line": 3,
        "field": "total_cycles",
        "value": "many",
    }
    assert space.value("SELECT status FROM runs") == "partial"
    space.run()
    assert "rejected/letter.csv" in space.value("SELECT warnings[1] FROM runs WHERE run_id = 2")


def test_a_run_stores_what_a_replay_needs(space):
    small_fleet(space, CASE + "\n[guidelines]\nfleet_risk = 0.001\n").run()
    stored = space.one("SELECT case_text, guidelines->>'fleet_risk' AS guideline FROM case_history")
    assert stored == {"case_text": CASE + "\n[guidelines]\nfleet_risk = 0.001\n", "guideline": "0.001"}
    assert space.one("SELECT last_load_id, version <> '' AS has_version FROM runs") == {
        "last_load_id": 2,
        "has_version": True,
    }


def test_work_for_an_unknown_case_or_mode_waits_and_future_dates_warn(space):
    small_fleet(space).drop(
        "work.csv",
        "unit_id,date,case_id,mode,result",
        "A,2025-06-30,crak,,found",
        "B,2025-06-30,crack,dent,found",
        "C,2025-06-30,Crack,,clear",
    )
    space.drop("future.csv", REPORTS, crack("R1", "D", "2095-06-30")).run()
    assert space.column("SELECT unit_id FROM waiting ORDER BY 1") == ["A", "B"]
    assert "Dated in the future: 1 defect report (R1)" in space.value("SELECT warnings[-1] FROM runs")
