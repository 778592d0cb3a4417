"""A run assesses only the cases whose inputs changed, and stores results for all."""

import pytest

from tasks.assess import batch as assessing
from tests import cracks

MODEL = 'top = "T"\n[gates]\nT = { or = ["a"] }\n[events]\na = { probability = 0.1 }\n'


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a fleet's case and a tree, and returns the cases that were assessed."""
    space = cracks.with_fleet(cracks.QuickSpace(tmp_path))
    space.case("tree", '[system]\nmodel = "tree.model"\nlimit = 0.05')
    (tmp_path / "cases" / "tree.model").write_text(MODEL)
    assess, assessed = assessing.assess, []
    monkeypatch.setattr(assessing, "assess", lambda job: assessed.append(job.source.case_id) or assess(job))

    def run(as_of):
        assessed.clear()
        space.run(as_of)
        return assessed

    run.space = space
    assert run("2025-06-30") == ["skin", "tree"]
    return run


def tree_history(space):
    query = """SELECT as_of::VARCHAR AS day, value FROM risk_history
        WHERE case_id = 'tree' AND metric = 'top_probability' ORDER BY run_id"""
    return [(row["day"], pytest.approx(row["value"])) for row in space.sql(query)]


def test_a_report_touches_only_the_case_that_counts_it(run):
    run.space.drop("other.csv", cracks.REPORTS, "R2,A01,2025-06-01,2100,,")
    assert run("2025-06-30") == []
    run.space.drop("ours.csv", cracks.REPORTS, "R3,A01,2025-06-01,5330,,")
    assert run("2025-06-30") == ["skin"]


def test_a_case_that_uses_no_records_moves_on_to_a_new_date_until_it_is_edited(run):
    assert run("2025-07-01") == ["skin"]
    latest = run.space.sql("SELECT as_of::VARCHAR AS day, level FROM case_status WHERE case_id = 'tree'")
    assert latest == [{"day": "2025-07-01", "level": "action"}]

    (run.space.root / "cases" / "tree.model").write_text(MODEL.replace("0.1", "0.01"))
    assert run("2025-07-02") == ["skin", "tree"]
    assert tree_history(run.space) == [("2025-06-30", 0.1), ("2025-07-01", 0.1), ("2025-07-02", 0.01)]
    assert run.space.value("SELECT previous_run_id FROM risk_changes WHERE case_id = 'tree'") == 2


def test_an_earlier_date_leaves_the_latest_as_it_is(run):
    assert run("2025-06-01") == ["skin", "tree"]
    assert run.space.value("SELECT as_of::VARCHAR FROM case_status WHERE case_id = 'tree'") == "2025-06-30"
