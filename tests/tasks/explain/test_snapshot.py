import tarfile
from datetime import date
from pathlib import Path

import duckdb

from tasks.explain.snapshot import pack, unpack
from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack

RELEASED = Path(__file__).parents[2] / "formats" / "format-5.tar.xz"


def test_facts_come_back_as_they_were_packed(store):
    store.load(*ROSTER).load(*READINGS).load(REPORTS, crack("R1", "A"))
    facts = store.facts(CASE.replace("shape = ", 'covariates = ["model"], shape = '))
    again = unpack(pack(facts), facts.as_of)
    assert again.units.same_as(facts.units) and again.events.same_as(facts.events)
    assert set(again.units.covariates["model"]) == {"T-1"}
    assert again.report_ids == ["R1"]


def test_the_snapshots_of_format_5_unpack(tmp_path):
    with tarfile.open(RELEASED) as archive:
        archive.extractall(tmp_path, filter="data")
    with duckdb.connect(next(tmp_path.rglob("*.duckdb")), read_only=True) as connection:
        stored = connection.sql("""
            SELECT facts, (SELECT list(report_id) FROM store.case_reports WHERE case_id = snapshots.case_id)
            FROM store.snapshots WHERE facts IS NOT NULL
        """).fetchall()
    assert any(report_ids for _, report_ids in stored)
    for packed, report_ids in stored:
        facts = unpack(packed, date(2025, 1, 1))
        assert set(facts.report_ids) == set(report_ids or ())
        assert facts.flying_unit_ids
