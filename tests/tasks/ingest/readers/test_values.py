from datetime import date, datetime, time, timedelta

import pytest

from schemas.ids import ata_code
from tasks.ingest.readers import delimited, parse_number
from tasks.ingest.readers.dates import parse_day
from tests.tasks.ingest.readers.samples import workbook

FLOWN = "unit_id,date,hours,cycles\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("212:30", 212.5), ("212:30:36", 212.51), ("45,210:15", 45210.25), ("212h30", 212.5),
        ("8 days, 20:30:00", 212.5), ("212,5", 212.5), ("1.234,5", 1234.5), ("1,234.5", 1234.5),
        ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5), ("1,234,567", 1234567), ("0,125", 0.125),
        ("２１２．５", 212.5), ("2.125E+2", 212.5), ("212.5 h", 212.5), ("−3", -3),
    ],
)  # fmt: skip
def test_numbers_are_read_as_people_write_them(text, value):
    assert parse_number(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["nan", "inf", "212:75", "1,23,4", "12 34", "1_000", "0x10", "1,234", "90 min"]
)
def test_what_is_no_number_or_could_be_two_is_not_guessed(text):
    with pytest.raises(ValueError, match=r"not a number|could be"):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "2025-02-28", "2025/2/28", "20250228", "2025-02-28T23:30:00-05:00", "28.02.2025", "28/2/25",
        "28-Feb-25", "28FEB2025", "February 28th, 2025", "Fri, 28 Feb 2025 10:00:00 GMT", "2025年2月28日",
        "45716", "45716.75", "28/02/2025 1:05 PM",
    ],
)  # fmt: skip
def test_dates_are_read_as_people_write_them(text):
    assert parse_day(text, "dmy") == (date(2025, 2, 28), False)


@pytest.mark.parametrize("text", ["2024-02", "02/2024", "Feb 2024", "Feb-24", "2024年2月", "202402"])
def test_a_month_alone_is_dated_at_its_last_day(text):
    assert parse_day(text, None) == (date(2024, 2, 29), True)


@pytest.mark.parametrize("text", ["2025-02-30", "2025", "12", "31/31/2025", "Smarch 2025", "2025-13"])
def test_what_is_no_date_is_not_guessed(text):
    with pytest.raises(ValueError, match="not a date"):
        parse_day(text, None)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("53-30", "5330"), ("53.3", "5330"), ("5330.0", "5330"), ("530", "0530"), ("5", "05"), ("53.0", "53"),
        ("ATA 53 30", "5330"), ("53-30-01", "5330"), ("533001", "5330"), ("53-00", "5300"), ("53*", None),
    ],
)  # fmt: skip
def test_ata_codes(text, code):
    assert ata_code(text) == code


def test_an_ata_subject_is_kept_as_an_attribute(read):
    staged = read("report_id,unit_id,date,ata\nR1,A,2025-01-31,53-30-01\n")
    assert staged.rows("ata, attributes") == [("5330", '{"ata_in_full":"53-30-01"}')]


def test_dates_that_could_go_either_way_are_refused_until_the_order_is_set(read, refusal):
    text = FLOWN + "A,03/04/2025,5,2\nA,05/06/2025,4,1\n"
    assert 'line 2, date: "03/04/2025" could be 3 April or 4 March' in refusal(text)
    assert "date_order" in refusal(text)
    assert read(text, date_order="dmy").rows("date") == ["2025-04-03", "2025-06-05"]
    assert read(text, date_order="mdy").rows("date") == ["2025-03-04", "2025-05-06"]


def test_the_last_row_settles_the_whole_column(read, monkeypatch):
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 20)
    staged = read(
        "unit_id;date;total_hours\nA;03/04/2025;1.234\nB;nonsense;1\nC;01/02/2025;7\nD;04/13/2025;2,5\n"
    )
    assert staged.rows("date, total_hours") == [("2025-03-04", 1234), ("2025-01-02", 7), ("2025-04-13", 2.5)]
    assert staged.problems() == [(3, "date")]


def test_both_orders_in_one_column_are_refused_or_quarantined(read, refusal):
    text = FLOWN + "A,13/04/2025,5,2\nB,04/13/2025,4,1\n"
    assert "line 2 has the day first" in refusal(text)
    assert read(text, date_order="dmy").problems() == [(3, "date")]


def test_a_file_that_overrules_the_setting_says_so(read):
    staged = read(FLOWN + "A,03/04/2025,5,2\nB,04/13/2025,4,1\n", date_order="dmy")
    assert staged.rows("date") == ["2025-03-04", "2025-04-13"]
    assert "read month first" in staged.warnings


def test_dates_that_excel_swapped_are_refused(read, refusal):
    header = ["unit_id", "date", "hours"]
    swapped = [header, ["A", date(2025, 3, 4), 5], ["A", "28/04/2025", 4]]
    assert "swapped day and month" in refusal(workbook(Log=swapped), date_order="dmy")
    # Excel cannot have made a date cell of the 25th by swapping.
    sound = workbook(Log=[*swapped, ["B", date(2025, 3, 25), 4]])
    assert read(sound).rows("date") == ["2025-03-04", "2025-04-28", "2025-03-25"]


@pytest.mark.parametrize(
    "text",
    [
        "unit_id;Month;FH\nA;01.02.2025;200\nA;31.03.2025;190\n",
        "unit_id,year,month,hours\nA,2025,2,200\nA,2025,Mar,190\n",
        "unit_id,date,hours\nA,2025-02,200\nA,Mar 2025,190\n",
    ],
)
def test_monthly_returns(read, text):
    assert read(text).rows("date, monthly") == [("2025-02-28", True), ("2025-03-31", True)]


def test_a_report_needs_its_day(read):
    assert read("report_id,unit_id,date\nR1,A,2025-02\n").problems() == [(2, "date")]


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ("A;2025-01-31;45.210;21.050\n", (45210, 21050)),
        ("A;2025-01-31;45,210;21,050\n", (45210, 21050)),
        ("A;2025-01-31;45.210;9\nB;2025-01-31;7,5;9\n", (45210, 9)),
        ("A;2025-01-31;45.210;9\nB;2025-01-31;7.5;9\n", (45.21, 9)),
    ],
)
def test_the_other_values_settle_a_number_that_could_go_either_way(read, rows, totals):
    assert read("unit_id;date;TSN;CSN\n" + rows).rows("total_hours, total_cycles")[0] == totals


@pytest.mark.parametrize(
    "text", ["unit_id;date;TSN\nA;2025-01-31;27.000\n", "unit_id,date,CSN\nA,2025-01-31,27.000\n"]
)
def test_a_number_that_nothing_settles_is_refused_until_the_mark_is_set(read, refusal, text):
    assert "decimal_mark" in refusal(text)
    assert read(text, decimal_mark=",").rows("coalesce(total_hours, total_cycles)") == [(27000,)]
    assert read(text, decimal_mark=".").rows("coalesce(total_hours, total_cycles)") == [(27,)]


def test_a_number_cell_is_never_taken_for_thousands(read):
    rows = [["unit_id", "date", "hours"], ["A", "2025-01-31", 2.125], ["B", "2025-01-31", "3,5"]]
    assert read(workbook(Log=rows)).rows("hours") == [2.125, 3.5]


def test_excel_durations(read):
    def as_times(book):
        for cell in ("C4", "C5"):
            book["Log"][cell].number_format = "h:mm"

    hours = [timedelta(hours=212, minutes=30), time(2, 15), 212.5 / 24, 45210.25 / 24]
    rows = [["unit_id", "date", "TSN"], *([f"A{n}", datetime(2025, 1, 31), h] for n, h in enumerate(hours))]
    assert read(workbook(as_times, Log=rows)).rows("total_hours") == pytest.approx(
        [212.5, 2.25, 212.5, 45210.25]
    )


def test_ids_that_excel_made_into_numbers(read):
    staged = read('unit_id,model\n30123.0,737\n="0042",737\n1.23457E+11,737\n12E4,737\n"30,124",737\n')
    assert staged.rows("unit_id") == ["30123", "0042", "12E4", "30124"]
    assert staged.problems() == [(4, "unit_id")]
    assert read(workbook(Fleet=[["MSN", "Type"], [30123, 737]])).rows("unit_id, model") == [("30123", "737")]


def test_words_in_any_spelling(read):
    head = "unit_id,date,case_id,result\n"
    staged = read(
        head + "".join(f"A{n},2025-01-31,c,{w}\n" for n, w in enumerate(["NFF", "Not found", "发现", "OK?"]))
    )
    assert staged.rows("result") == ["clear", "clear", "found"]
    assert staged.problems() == [(5, "result")]


def test_a_files_own_decimal_mark_outranks_the_setting(read):
    staged = read("unit_id,date,hours,TSN\nA,2025-01-31,2.125,9000.5\n", decimal_mark=",")
    assert staged.rows("hours") == [2.125]


def test_a_chapter_may_be_padded_with_zeros(read):
    rows = "".join(f"R{n},A,2025-01-14,{ata}\n" for n, ata in enumerate(["053", "0053", "0530", "0000"]))
    assert read(f"report_id,unit_id,date,ata\n{rows}").rows("ata") == ["53", "53", "0530", "0000"]


def test_one_retyped_date_does_not_hide_that_excel_may_have_swapped_the_others(read):
    days = [datetime(2025, 11, 3), "14/03/2025", datetime(2025, 3, 20)]
    staged = read(workbook(Log=[["Reg", "Date", "FH"], *(["A", day, 5] for day in days)]))
    assert "Check that Excel has not swapped" in staged.warnings
    by_month = {name: [["Reg", "Date", "FH"], ["A", day, 5]] for name, day in zip("AB", days, strict=False)}
    assert "Check that Excel has not swapped" in read(workbook(**by_month)).warnings


def test_monthly_flying_headed_as_totals_is_refused_across_sheets(refusal):
    months = enumerate([140, 120, 150, 110, 130], 1)
    sheets = {f"M{n}": [["Reg", "Date", "Total Hours"], ["A", f"2025-0{n}-28", hours]] for n, hours in months}
    assert "small and often fall" in refusal(workbook(**sheets))


def test_a_sheet_of_defects_that_is_not_understood_refuses_its_workbook(read, refusal):
    flying = [["Reg", "Date", "FH"], ["A", "2025-01-14", 5]]
    defects = [["Kite", "When", "What"], ["A", "2025-01-14", "Crack"]]
    assert '"Defects": no header of records' in refusal(workbook(Flying=flying, Defects=defects))
    assert read(workbook(Flying=flying, Defects=[["Code", "Meaning"], ["C", "Crack"]])).rows("hours") == [5]
