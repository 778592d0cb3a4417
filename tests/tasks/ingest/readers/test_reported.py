from datetime import date

import duckdb
import pytest

from warehouse.schema import migrations

HEADER = "report_id,unit_id,date"


@pytest.mark.parametrize("title", ["reported", "Received", "Submitted", "Date Reported"])
def test_the_arrival_is_read_and_stays_an_attribute(read, title):
    result = read(f"{HEADER},{title}\nR1,N1,2025-01-02,2025-02-03\nR2,N1,2025-01-02,\n")
    assert result.rows("date, reported") == [("2025-01-02", "2025-02-03"), ("2025-01-02", None)]
    assert result.rows(f"attributes->>'{title.lower().replace(' ', '_')}'") == ["2025-02-03", None]
    assert not result.warnings


def test_date_reported_dates_the_event_only_where_nothing_else_does(read):
    alone = read("Report No,Reg,Date Reported\nR1,N1,2025-02-03\n")
    assert alone.rows("date, reported") == [("2025-02-03", None)]
    both = read("Report No,Reg,Date Reported,Date Found\nR1,N1,2025-02-03,2025-01-02\n")
    assert both.rows("date, reported") == [("2025-01-02", "2025-02-03")]


def test_a_column_without_dates_is_only_an_attribute(read):
    result = read(f"{HEADER},Reported,Reported By\nR1,N1,2025-01-02,pilot,AB\n")
    assert result.rows("reported, attributes->>'reported'") == [(None, "pilot")]
    assert not result.warnings


def test_bad_arrivals_are_named_and_their_reports_kept(read):
    rows = ["R1,N1,2025-01-02,2024-12-30", "R2,N1,2025-01-02,soon", "R3,N1,2025-01-02,03/04/2025"]
    result = read("\n".join([f"{HEADER},Received", *rows]))
    assert result.rows("reported") == ["2024-12-30", None, None]
    early, unreadable, unsettled = sorted(result.file.warnings, key=lambda text: text.split("(line ")[1])
    assert "before the date of the event" in early
    assert '(line 3: "soon")' in unreadable
    assert "date_order" in unsettled


def test_the_faas_submission_date_is_the_arrival(read):
    header = "OperatorControlNumber,DifficultyDate,SubmissionDate,RegistryNNumber"
    assert read(f"{header}\nA1,7/1/2025 0:00:00,7/2/2025 10:17:15,1ZZ\n").rows("reported") == ["2025-07-02"]


@pytest.mark.parametrize(
    "text",
    [
        *("2025-02-13", "2025-02-13T10:00:00Z", "13.02.2025", "2/13/2025 9:30 PM", "13/02/25", "13-Feb-25"),
        *("February 13, 2025", "20250213", "2025年2月13日", "45701"),
    ],
)
def test_stored_reports_get_the_date_that_a_new_load_would(read, text):
    result = read(f'{HEADER},Date Received\nR1,N1,2025-01-02,"{text}"\n')
    [(reported, attributes)] = result.rows("reported, attributes")
    with duckdb.connect() as old:
        old.execute("CREATE SCHEMA store")
        for migration in migrations()[:8]:
            old.execute(migration.read_text("utf-8"))
        old.execute(
            "INSERT INTO store.defects (load_id, is_current, date, attributes, submitted) VALUES "
            "(1, true, '2025-01-02', ?, NULL), (2, true, '2025-01-02', '{\"reported\":\"pilot\"}', NULL), "
            "(3, true, '2025-01-02', NULL, '2025-01-05 10:00')",
            [attributes],
        )
        old.execute(migrations()[8].read_text("utf-8"))
        stored = old.execute("SELECT reported FROM store.defects ORDER BY load_id").fetchall()
    assert stored == [(date(2025, 2, 13),), (None,), (date(2025, 1, 5),)]
    assert reported == "2025-02-13"
