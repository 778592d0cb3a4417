import json

import duckdb
import pytest
from pandera.config import config_context

from schemas.settings import Settings
from tasks.ingest.readers import delimited, repeats, stage_file
from tests.tasks.ingest.readers.samples import workbook

FLOWN = "unit_id,date,hours,cycles\n"
REPORTS = "report_id,unit_id,date,description\n"


def test_each_bad_value_is_a_problem_and_the_good_rows_load(read):
    rows = ["A,2025-01-31,-1,x", "B,2025-01-31,inf,1", "C,2025-01-31,nan,1", ",2025-01-31,1,1"]
    rows += ["E,2025-02-30,1,1", "F,2025-01-31,,", "G,1025-01-31,1,1", "H,2025-01-31,1,1"]
    staged = read(FLOWN + "\n".join(rows) + "\n")
    assert staged.rows("line, unit_id") == [(9, "H")]
    assert staged.problems() == [
        (2, "cycles"), (2, "hours"), (3, "hours"), (4, "hours"), (5, "unit_id"), (6, "date"), (7, "hours"),
        (8, "date"),
    ]  # fmt: skip
    assert staged.file.rows_quarantined == 7


def test_a_problem_carries_its_row_under_our_names(read):
    staged = read("Report No,Tail,Date,Hazard,Zone\nR1,A,2025-01-31,1.7,aft\nR2,A,2025-01-31,6,\n")
    (kind, value, record), _ = staged.problems("kind, value, record")
    assert (kind, value) == ("defects", "1.7")
    assert json.loads(record) == {
        "report_id": "R1", "unit_id": "A", "date": "2025-01-31", "hazard_level": "1.7", "zone": "aft"
    }  # fmt: skip


def test_a_unit_cannot_retire_before_it_serves(read):
    staged = read("unit_id,model,in_service,retired\nA,737,2010-01-01,2009-01-01\nB,737,2010-03,9999-12-31\n")
    assert staged.problems() == [(2, "retired")]
    assert staged.rows("in_service, retired") == [("2010-03-01", None)]


def test_validation_cannot_be_switched_off(read):
    with config_context(validation_enabled=False):
        assert read(FLOWN + "A,2025-01-31,-1,1\n").problems() == [(2, "hours")]


def test_titles_totals_and_footers_are_passed_over_and_said(read):
    staged = read(
        "Fleet utilisation, January\nAircraft:,all,Date:,2025-02-01\n\n,Tail,Date,,FH\n,----,----,,--\n"
        ",A1,2025-01-31,,5\n,A1 Total,,,5\n\n,Tail,Date,,FH\n,B1,2025-01-31,,4\n,B1,Total,,4\n"
        ",Total,2025-01-31,,9\nPage 1 of 1\nFigures are provisional until audited\n"
    )
    assert staged.rows("line, unit_id, hours, attributes") == [(6, "A1", 5, None), (10, "B1", 4, None)]
    assert (staged.file.rows_passed_over, staged.file.rows_quarantined) == (7, 0)
    for what in ("rows above the header: 2", "totals: 3", "repeated headers: 1", "footers and remarks: 2"):
        assert what in staged.notes


def test_a_roster_does_not_gain_units_from_its_furniture(read):
    staged = read("Reg,Type,Operator\nA1,737,Total\nReg,Type,Operator\nTotal,1,\nPrinted by,planning,\n")
    assert staged.rows("unit_id") == ["A1"]


@pytest.mark.parametrize(
    "row", ["R2;A;2025-01-31;crack in the skin", "R2,A,,Total", "R2", "R2 N1 2025-01-31 crack", ",A1,,"]
)
def test_a_broken_report_is_never_taken_for_furniture(read, row):
    assert read(f"{REPORTS}R1,A,2025-01-31,x\n{row}\n").file.rows_quarantined == 1


def test_a_broken_json_line_is_never_taken_for_a_remark(read):
    line = '{"report_id": "R1", "unit_id": "A", "date": "2025-01-31", "description": "crack in the skin"}'
    assert read(f"{line}\n{line},\n").problems("line") == [2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A1,2025-01-31,5,2\n" + FLOWN + "Z1,2025-01-31,5,2\n", "the header is below it"),
        (FLOWN + "A,2025-01-31,5,2\nunit_id,date,cycles,hours\nB,2025-01-31,2,5\n", "a second header"),
        ("unit_id,model\nA,737\n\n" + FLOWN + "A,2025-01-31,5,2\n", "a second header"),
        (",,Total,\n" + FLOWN + "A,2025-01-31,500,200\n", "flown or total"),
        (FLOWN + "A,2025-01-31,5,2\nB,2025-01-31,21", "cut off"),
        (REPORTS + 'R1,A,2025-01-31,"crack in th', "cut off"),
    ],
)
def test_a_layout_in_doubt_is_refused(refusal, text, cause):
    assert cause in refusal(text)


def test_rows_with_too_many_or_too_few_cells(read):
    staged = read(FLOWN + "A1,2025-01-31,5,5,2\nB1,2025-01-31,2\nC1,2025-01-31,5,2,,\n")
    assert (staged.rows("unit_id"), staged.problems("line")) == (["C1"], [2, 3])
    staged = read("unit_id,model,retired\nA,737\n")
    assert staged.rows("unit_id") == ["A"]
    assert "fewer cells" in staged.warnings


@pytest.mark.parametrize("chunk", [10, 10**6])
def test_lines_are_counted_through_blank_lines_and_line_breaks_in_cells(read, monkeypatch, chunk):
    monkeypatch.setattr(delimited, "CHUNK_BYTES", chunk)
    staged = read(
        REPORTS + 'R1,A,2025-01-31,"two\r\nlines"\r\n\r\nR2,A,2025-01-31,2" crack\r\nR3,A,never,x\r\n'
    )
    assert staged.rows("line, description") == [(2, "two\nlines"), (5, '2" crack')]
    assert staged.problems() == [(6, "date")]


@pytest.mark.parametrize("last", ["x", '2"', '"x"'])
def test_a_stray_quotation_mark_swallows_no_reports(read, last):
    staged = read(REPORTS + f'R1,A,2025-01-31,"crack\nR2,A,2025-01-31,x\nR3,A,2025-01-31,{last}\n')
    assert (staged.rows("report_id"), staged.problems("line")) == (["R2", "R3"], [2])


def test_a_missing_amount_flown_is_warned_of(read):
    assert "no cycles" in read(FLOWN + "A,2025-01-31,5,2\nB,2025-01-31,5,n/a\n").warnings


@pytest.mark.parametrize("sorted_at_once", [2, 10**6])
def test_repeats_are_passed_over_and_rows_that_disagree_are_quarantined(read, monkeypatch, sorted_at_once):
    monkeypatch.setattr(repeats, "_ROWS_SORTED_AT_ONCE", sorted_at_once)
    rows = ["n 1ab,2025-01-31,5,2", "N1AB,31 Jan 2025,5:00,2", "N2,2025-01-31,5,2", "n2,2025-01-31,6,2"]
    staged = read(FLOWN + "\n".join([*rows, "N2,2025-01,200,90"]) + "\n")
    assert staged.rows("unit_id, monthly") == [("n 1ab", False), ("N2", True)]
    assert staged.problems("line") == [4, 5]
    assert json.loads(staged.problems("line, record")[1][1])["hours"] == "6.0"
    assert "exact repeats of earlier rows: 1 (line 3)" in staged.notes
    assert "add a flight column" in staged.warnings


def test_keys_are_compared_across_sheets_with_different_columns(read):
    first = [["unit_id", "date", "hours"], ["A", "2025-01-31", 5], ["B", "2025-01-31", 5]]
    second = [["unit_id", "date", "flight", "hours"], ["C", "2025-01-31", "", 5], ["A", "2025-01-31", "", 6]]
    staged = read(workbook(One=first, Two=second))
    assert staged.rows("unit_id") == ["B", "C"]
    assert [reason[-13:] for _, reason in staged.problems("line, reason")] == [
        '(sheet "One")',
        '(sheet "Two")',
    ]


def test_staging_works_in_a_transaction_and_leaves_nothing_of_the_last_file(tmp_path):
    (tmp_path / "a").write_text("unit_id,model\nA,737\nA,747\nB,737\n")
    (tmp_path / "b").write_text(FLOWN + "A,2025-01-31,5,2\n")
    told = []
    with duckdb.connect() as connection:
        connection.begin()
        stage_file(connection, tmp_path / "a", Settings())
        stage_file(connection, tmp_path / "b", Settings(), progress=told.append)
        connection.commit()
        counts = [f"(SELECT count(*) FROM staged_{kind})" for kind in ("units", "problems", "utilisation")]
        assert connection.execute(f"SELECT {', '.join(counts)}").fetchall() == [(0, 0, 1)]
    assert told == [1]
