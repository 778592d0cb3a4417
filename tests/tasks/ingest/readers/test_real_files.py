"""Ordinary files that were once refused or misread, and others of their kinds."""

import io
import json
import re
import tomllib
import zipfile
from pathlib import Path

import pytest

from tests.tasks.ingest.readers.samples import parquet, workbook, zipped

INPUTS = Path(__file__).parents[1] / "inputs"
LEGS = [("2024-03-04", 1.5, 1, False), ("2024-03-05", 2, 1, False), ("2024-03-19", 0.75, 1, False)]


def advised(message):
    """The lines for [columns] in a message, but those that only end a warning."""
    lines = re.findall(r'"(?:[^"\\]|\\.)*" = "\w+"', re.sub(r'"[^"]*" = "attribute"', "", message))
    return tomllib.loads("\n".join(line[line.rfind('"', 0, line.index('" = ')) :] for line in lines))


def test_legs_dated_by_year_month_and_day(read):
    staged = read(INPUTS / "legs-year-month-day.csv")
    assert staged.rows("date, hours, cycles, monthly") == LEGS
    assert (staged.rows("flight")[0], staged.warnings) == ("101-AAA", "")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Year,Month,DayofMonth,TailNum,AirTime", "2024,3,{day},N901ZZ,{minutes}"),
        (
            "YEAR,MONTH,DAY,FLIGHT_NUMBER,TAIL_NUMBER,ORIGIN_AIRPORT,AIR_TIME",
            "2024,3,{day},1,N901ZZ,A,{minutes}",
        ),
        (
            "year,month,day,flight,tailnum,origin,air_time,hour,minute",
            "2024,3,{day},1,N901ZZ,A,{minutes}.0,5,15",
        ),
        ("FlightDate,TailNum,FlightNum,Origin,AirTime", "2024-03-{day},N901ZZ,1,A,{minutes}.00"),
        ("Year,Month,Day,Reg,Air Time,Landings", "2024,3,{day},G-ABCD,{hours},1"),
        ("Year,Month,Date,Reg,FH,FC", "2024,Mar,{day},G-ABCD,{hours},1"),
        ("Month,Day,Reg,Flight time (min),FC", "March 2024,{day},G-ABCD,{minutes},1"),
        ("年,月,日,机号,飞行小时,起落", "2024,3,{day},B-1234,{hours},1"),
    ],
)
def test_other_days_and_minutes(read, header, row):
    rows = [row.format(day=int(day[-2:]), hours=hours, minutes=round(60 * hours)) for day, hours, *_ in LEGS]
    assert read("\n".join([header, *rows])).rows("date, hours, cycles, monthly") == LEGS


def test_flying_by_day_is_no_day_of_the_month(read):
    assert read("Reg,Month,FH,Day,Night,FH per day\nA1,2024-03,25,20,5,0.8\n").rows("monthly") == [True]


def test_objects_that_are_none_of_our_columns_stay_whole(read):
    report = {
        "report": "R1",
        "reg": "A1",
        "date": "2025-01-31",
        "origin": {"x": 1},
        "reported": {"by": "pilot"},
    }
    assert read(json.dumps([report])).rows("attributes->>'origin', attributes->>'reported'") == [
        ('{"x": 1}', '{"by": "pilot"}')
    ]


def test_a_report_may_be_dated_in_three_columns_and_a_bad_day_is_no_month(read):
    assert read("Report No,Reg,Year,Month,Day\nR1,A1,2024,3,4\n").rows("date") == ["2024-03-04"]
    staged = read("Reg,Year,Month,Day,FH\nA1,2024,2,,5\nA1,2024,2,30,5\nA1,2024,2,Mon,5\n")
    assert staged.problems() == [(2, "date"), (3, "date"), (4, "date")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Year,Month,DayOfWeek,Reg,FH\n2024,3,1,A1,5\n", "dated only by month"),
        ("Reg,Date,Air Time\nA1,2024-03-04,90\nA2,2024-03-19,45\n", "minutes"),
        ("Reg,Date,Flight Time,UOM\nA1,2024-03-04,20,min\n", 'some amounts are in "min"'),
    ],
)
def test_flying_that_would_be_misread_is_refused(refusal, text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Reg,Date,FH,Status\nA1,2024-03-04,2,Cancelled\n", "every row counts as flown"),
        ("Reg,Date,Hours,Minutes\nA1,2024-03-04,2,30\n", "not added to the hours"),
        ("Reg,Type,Status\nA1,737,Scrapped\n", "in service until"),
        ("Report No,Reg,Date,Qty\nR1,A1,2024-03-04,3\n", "each report is one failure"),
        (
            "unit_id,date,case_id,action,Status\nA1,2024-03-04,c,terminated,Planned\n",
            "every row counts as done",
        ),
        ("Year,Month,DayofMonth,TailNum,AirTime\n2024,3,4,N1,90\n", "told apart by their lines"),
    ],
)
def test_a_column_that_could_change_a_record_is_not_dropped_in_silence(read, text, doubt):
    assert doubt in read(text).warnings


def test_a_merged_cell_holds_its_value_in_every_row(read):
    assert (
        read(INPUTS / "merged-ata.xlsx").rows("ata, hazard_level, condition") == [("5330", 3, "CRACKED")] * 3
    )


def test_a_tall_row_is_one_record(read):
    def merge(book):
        for column in "ABC":
            book["Log"].merge_cells(f"{column}2:{column}3")

    rows = [["unit_id", "date", "hours"], [7, "2025-01-30", 5], [], [8, "2025-01-30", 6]]
    assert read(workbook(merge, Log=rows)).rows("unit_id, hours") == [("7", 5), ("8", 6)]


def test_formulas_that_were_never_calculated_are_refused(read, refusal):
    assert "cell C2: the formulas were never calculated" in refusal(INPUTS / "uncalculated-formulas.xlsx")

    def edited(old, new):
        with zipfile.ZipFile(io.BytesIO((INPUTS / "uncalculated-formulas.xlsx").read_bytes())) as archive:
            return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})

    assert read(edited(b' fullCalcOnLoad="1"', b"")).rows("hours") == [0, 0]
    assert "cell D2: a formula holds 0" in read(edited(b"110</f><v>0", b"110</f><v>210")).warnings


def test_cells_in_single_quotes(read):
    assert read(INPUTS / "single-quoted.csv").rows("unit_id, model, serial")[0] == (
        "N901ZZ",
        "737-823",
        "90001",
    )
    names = [
        "'Air, Inc'",
        "'O''Neil'",
        "'O'Neil'",
        r"'O\'Neil'",
        '"O\'Neil, Jo"',
        "'say \"so\"'",
        "'a\nb'",
        "''",
    ]
    staged = read(
        "unit_id,operator,model\n" + "".join(f"'A{n}',{name},737\n" for n, name in enumerate(names))
    )
    assert staged.rows("operator") == ["Air, Inc", *["O'Neil"] * 3, "O'Neil, Jo", 'say "so"', "a b", None]
    assert staged.rows("line")[-1] == 10


def test_excels_leading_apostrophes_are_no_quotes(read):
    assert read("unit_id,serial,model\n'01,'02,737\n'03,'04,737\n").rows("unit_id, serial")[0] == ("01", "02")


def test_a_year_alone(read):
    assert read(INPUTS / "build-year.csv").rows("in_service") == ["2001-01-01", "1998-01-01"]
    staged = read("Reg,Type,Year Built,Retired\nA1,737,2001.0,2020\nA2,737,?,\n")
    assert staged.rows("in_service, retired") == [("2001-01-01", "2020-12-31"), (None, None)]
    assert staged.rows("attributes->>'year_built'") == ["2001.0", "?"]
    assert read("Report No,Reg,Date\nR1,A1,2001\n").problems() == [(2, "date")]


@pytest.mark.parametrize(
    ("title", "text"),
    [("Date [dd.mm.yy]", "02.01.22"), ("Date MM/DD/YYYY", "1/2/2022"), ("Date (YY/MM/DD)", "22/01/02")],
)
def test_a_header_may_state_the_order_of_its_dates(read, title, text):
    assert read(INPUTS / "departures-date-header.csv", date_order="dmy").rows("date") == ["2022-01-02"]
    staged = read(f"Reg,{title},FH\nA1,{text},4\n")
    assert (staged.rows("date"), staged.warnings) == (["2022-01-02"], "")


def test_a_spreadsheets_error_for_a_date_goes_to_quarantine(read):
    assert read("Reg,Date,FH\nA1,#REF!,4\nA1,########,4\n").problems() == [(2, "date"), (3, "date")]


def test_a_printed_form_is_no_table(refusal):
    message = refusal(INPUTS / "printed-form.txt")
    assert "this is no table" in message and not advised(message)


def test_nested_json(read, refusal):
    staged = read(INPUTS / "nested-roster.json")
    assert staged.rows("model, operator, attributes->>'aircraft_type_series'")[0] == ("737", "ZZ", "800")
    leg = {"aircraft": {"id": "A1", "type": "737"}, "date": {"$date": "2025-01-31"}, "hours": {"value": 2}}
    assert read(json.dumps([leg])).rows("unit_id, date, hours") == [("A1", "2025-01-31", 2)]
    unclear = json.dumps([{"reg": "A1", "model": {"family": "737", "short": "B738"}, "seats": {"y": 9}}])
    assert '"model.family", "model.short"' in refusal(unclear)
    staged = read(unclear, columns={"model.short": "model"})
    assert staged.rows("model, attributes->>'seats'") == [("B738", '{"y": 9}')]


def test_no_piece_of_json_passes_for_a_value_or_hides_records(read):
    assert read(parquet({"unit_id": ["A1"], "model": [{"maker": "Boeing"}]})).problems() == [(1, "model")]
    assert (
        '"defects" holds a list' in read('[{"reg": "A1", "model": "737", "defects": [{"id": 1}]}]').warnings
    )


def test_following_the_advice_gives_the_right_hours(read, refusal):
    columns = advised(refusal(INPUTS / "leg-duration.csv"))
    assert columns == {"Duration": "hours"}
    assert read(INPUTS / "leg-duration.csv", columns=columns).rows("hours") == [3.25, 4.5, 0.75]
    legs = "Reg,Date,Flt No,Flight Time\nA1,2025-01-14,1,90\nA1,2025-01-14,2,120\n"
    assert read(legs, columns=advised(refusal(legs))).rows("hours") == [1.5, 2]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Date,Reg,Duration\n2025-04-02,A1,95", {}),
        ("Date,Reg,Duration (min)\n2025-04-02,A1,95", {"Duration (min)": "minutes"}),
        ("Date,Reg,Departure time\n2025-04-02,A1,09:15", {}),
        ("Date,Reg,Hours (x1000)\n2025-04-02,A1,12.5", {}),
        ("Date,Reg,Airframe hrs\n2025-04-02,A1,45000.5", {"Airframe hrs": "total_hours"}),
        ("Pilot,Kennung,Date,FH\nJo,D-ABCD,2025-04-02,2", {"Kennung": "unit_id"}),
        ("Station,Date,FH\nOSL,2025-04-02,2", {}),
        ("Reg,Next due,FH,FC\nA1,2025-04-02,2,1", {}),
        ("Reporter,Ref,Reg,Date,ATA\nJo,D1,A1,2025-04-02,53", {"Ref": "report_id"}),
        ("Ref,Reg,Date,ATA\nAMM-53,A1,2025-04-02,53\nAMM-53,A2,2025-04-02,53", {}),
        ("Reg,Date,Flt No,Flight Time\nA1,2025-01-14,1,0110\nA1,2025-01-14,2,0045", {}),
        ("Tail,ESN,Date,CSN\nA1,876-1,2025-01-14,9000", {}),
    ],
)
def test_a_refusal_advises_only_what_fits(refusal, text, lines):
    assert advised(refusal(text)) == lines


@pytest.mark.parametrize(
    "column",
    ["Status\n1", "Corrosion Level\n2", "Severity\nHigh", "Cycles since overhaul\n900", "Part hours\n12"],
)
def test_so_does_a_warning(read, column):
    warnings = read("Report No,Reg,Date,{}\nR1,A1,2025-01-31,{}".format(*column.split("\n"))).warnings
    assert "only as an attribute" in warnings and not advised(warnings)


@pytest.mark.parametrize("mark", ",. ")
def test_a_spreadsheet_may_group_the_digits_of_a_code(read, mark):
    staged = read(f"report_id;unit_id;date;ata;serial\nR1;A1;2025-01-31;5{mark}330;30{mark}123\n")
    assert staged.rows("ata, serial") == [("5330", "30123")]


def test_digits_before_an_exponent_are_not_grouped(read):
    staged = read("unit_id;date;total_hours\nA1;2025-01-31;1.250E+03\nA2;2025-01-31;12,5\n", decimal_mark=",")
    assert staged.rows("total_hours") == [1250, 12.5]
