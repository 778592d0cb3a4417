"""Reviewing in a workbook, and deciding from the command line."""

import openpyxl
import pytest

from schemas.errors import UsageError
from tasks.revisit.decide import Verdict, record_decisions
from tasks.revisit.rebuild import rebuild_warehouse
from tasks.workspace.paths import Workspace
from tests.cracks import AGES, CASE, QuickSpace, fleet_risk, readings, with_fleet

FORMULA = '=HYPERLINK("x") skin crack at the lap joint'
SOURCE = [
    "report_id,unit_id,date,ata,total_cycles,description",
    "0001,A30,2025-03-01,5330,24000,skin crack at the lap joint",
    "0002,A25,2025-03-02,5330,22000,skin crack in an access panel",
    '0003,A20,2025-04-01,5310,19000,"{}"'.format(FORMULA.replace('"', '""')),
    "0004,A10,2025-04-02,,14000,lap joint crack suspected",
    *(f"01{number},A{number},2025-05-01,2100,,cabin fan noisy" for number in range(10, 20)),
]


def test_a_filled_in_review_stands_when_the_source_comes_again(space, command, tmp_path_factory):
    space.case("skin", CASE).drop("units.csv", "unit_id,model", *(f"{unit},X" for unit in AGES))
    space.drop("ages.csv", *readings("2025-06-30", AGES)).drop("source.csv", *SOURCE).run()
    path = tmp_path_factory.mktemp("desk") / "review.xlsx"

    def review():
        assert command("review", "skin", "--output", path, cwd=space.root).returncode == 0
        book = openpyxl.load_workbook(path)
        names = [cell.value for cell in book.active[1]]
        return book, {
            row[0].value: dict(zip(names, row, strict=True)) for row in book.active.iter_rows(min_row=2)
        }

    book, rows = review()
    assert "similar" in rows["0003"]["why_listed"].value
    assert "Counted" in rows["0002"]["why_listed"].value
    assert (rows["0003"]["narrative"].value, rows["0003"]["narrative"].data_type) == (FORMULA, "s")
    assert '"include,exclude,reviewed"' in [
        each.formula1 for each in book.active.data_validations.dataValidation
    ]
    for report, decision in {"0001": "reviewed", "0002": "exclude", "0003": "include"}.items():
        for name, value in {"decision": decision, "by": "Structures", "reason": "<b>Read</b>"}.items():
            rows[report][name].value = value
    book.save(space.root / "inbox" / "review.xlsx")
    assert space.run().is_whole
    load = space.one("FROM loads WHERE kind = 'decisions'")
    assert (load["rows_accepted"], load["rows_quarantined"], len(load["messages"])) == (3, 0, 1)

    space.drop("source.csv", *(line.replace("access panel", "outer panel") for line in SOURCE)).run()
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk(cracked={"A30": 24_000, "A20": 19_000}))
    assert "0002" not in space.column("SELECT report_id FROM similar_reports")
    _, rows = review()
    assert rows.keys() & {"0001", "0002", "0003", "0004"} == {"0002", "0004"}
    assert "changed" in rows["0002"]["why_listed"].value
    page = next((space.root / "report").rglob("*skin*.html")).read_text("utf-8")
    assert "Decisions on reports" in page
    assert "&lt;b&gt;Read" in page


def test_deciding_back_and_forth_counts_each_time_and_survives_a_rebuild(tmp_path):
    space, workspace = with_fleet(QuickSpace(tmp_path)), Workspace(tmp_path)
    space.run()
    for decision in ("exclude", "include", "exclude"):
        _, warnings = record_decisions(
            workspace, ["R1", "R9"], Verdict("skin", None, decision, None, "me", "=1+1")
        )
    assert "(R9)" in warnings[0]
    assert space.sql("FROM outdated_cases")
    with pytest.raises(UsageError, match="by is blank"):
        record_decisions(workspace, ["R1"], Verdict("skin", None, "include", None, " ", "why"))
    assert rebuild_warehouse(workspace).shortfalls == []
    space.run()
    assert space.sql("FROM case_reports") == space.sql("FROM outdated_cases") == []
    assert space.column("SELECT DISTINCT reason FROM decisions") == ["=1+1"]
