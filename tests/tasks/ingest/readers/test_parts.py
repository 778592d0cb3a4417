"""Installations, movements and maintenance under the headers that people use."""

import pandas as pd
import pytest

SPAN = "unit_id, host_id, position, installed, removed, total_hours"


@pytest.mark.parametrize(
    "header",
    [
        "unit_id,host_id,position,installed,removed,total_hours,reason",
        "ESN,Aircraft,Pos,Date On,Date Off,TSN at install,Removal Reason",
        "Engine S/N,A/C Reg,Position,Install Date,Removal Date,Engine TSN,Reason",
        "S/N,Tail No,Pos.,Fitted,Removed,Hours at Installation,Reason",
        "Part Serial No,ESN,Pos,Date On,Date Off,TSN On,Reason",
        "Unit,Aircraft,Pos,Date On,Date Off,TSN,Reason",
        "Engine,MSN,Pos,Date On,Date Off,TSN,Reason",
        "发动机序号,机号,装机位置,装机日期,拆下日期,装机时总飞行小时,拆下原因",
    ],
)
def test_spans(read, header):
    staged = read(f"{header}\n876543,B-1234,1,2024-01-05,2025-02-03,12000:30,EGT margin\n")
    assert staged.file.kinds == ("installations",)
    assert staged.rows(f"{SPAN}, reason") == [
        ("876543", "B-1234", "1", "2024-01-05", "2025-02-03", 12000.5, "EGT margin")
    ]
    assert not staged.warnings


def test_the_aircrafts_total_and_that_at_removal_are_not_the_units_at_installation(read):
    staged = read(
        "Aircraft,ESN,Date On,Date Off,A/C TSN,TSN at removal\nA1,E1,2024-01-05,2025-02-03,40000,15000\n"
    )
    assert staged.rows("unit_id, host_id, total_hours") == [("E1", "A1", None)]


def test_a_column_that_may_be_the_removal_is_warned_of(read):
    assert "Taken Off" in read("ESN,Aircraft,Date On,Taken Off\nE1,A1,2024-01-05,2025-02-03\n").warnings


@pytest.mark.parametrize("title", ["Movement", "Action", "Event", "Type", "拆装"])
def test_movements(read, title):
    staged = read(
        f"Date,ESN,{title},Reg,Pos\n2024-01-05,E1,Removal,,\n2024-01-05,E1,On,B-1234,2\n2024-01-06,E2,On,,2\n"
    )
    assert staged.rows("unit_id, movement, host_id", "movements") == [
        ("E1", "removed", None),
        ("E1", "installed", "B-1234"),
    ]
    assert staged.problems() == [(4, "host_id")]


@pytest.mark.parametrize(
    "header", ["ESN,Aircraft,Date,Work Done,CSN", "发动机序号,机号,日期,维修内容,总循环"]
)
def test_maintenance_is_the_parts_and_several_works_share_a_day(read, header):
    staged = read(f"{header}\nE1,A1,2024-01-05,Shop visit,9000\nE1,A1,2024-01-05,SB 72-0119,9000\n")
    assert staged.rows("unit_id, work, total_cycles", "maintenance") == [
        ("E1", "Shop visit", 9000),
        ("E1", "SB 72-0119", 9000),
    ]


def test_work_under_an_unknown_header_does_not_pass_silently_for_readings(read):
    assert "no work or installation" in read("ESN,Date,Job,CSN\nE1,2024-01-05,Shop visit,9000\n").warnings


def test_a_total_beside_an_aircraft_and_an_engine_is_in_doubt(read):
    staged = read("Report No,Reg,ESN,Date,CSN\nR1,B-1234,E1,2024-01-05,9000\n")
    assert staged.rows("unit_id") == ["B-1234"]
    assert '"CSN" = "engine_total_cycles"' in staged.warnings


def test_columns_make_an_faa_reports_engine_its_unit_with_its_own_totals(read):
    text = (
        "OperatorControlNumber,DifficultyDate,RegistryNNumber,AircraftModel,AircraftTotalTime,AircraftTotalCycles,"
        "EngineModel,EngineSerialNumber,EngineTotalCycles\nX1,01/05/2025,123AB,7378H4,70000,30000,CFM567B,8765,9000\n"
    )
    staged = read(text, columns={"EngineSerialNumber": "unit_id"})
    assert staged.rows("unit_id, model, total_hours, total_cycles") == [("8765", "CFM567B", None, 9000)]


def test_columns_choose_among_the_times_of_a_bts_file(read):
    text = "FL_DATE,TAIL_NUM,FL_NUM,ORIGIN,DEST,CANCELLED,AIR_TIME,BLOCK\n2025-01-05,N123AB,7,JFK,LAX,0,300,330\n"
    assert read(text).rows("hours") == [5]
    assert read(text, columns={"BLOCK": "minutes"}).rows("hours") == [5.5]
    assert read(text.replace("330", "5.4"), columns={"BLOCK": "hours"}).rows("hours") == [5.4]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Reg,MSN,Type,Date Removed\nB-1234,30001,737,2024-01-05\n", "units"),
        ("Reg,MSN,Type,Fitted\nB-1234,30001,737,2024-01-05\n", "units"),
        ("unit_id,Reg,Date,Cycles,Wing\nE1,B-1234,2024-01-05,4,On\n", "utilisation"),
        ("unit_id,Reg,Date,Cycles,Installed\nE1,B-1234,2024-01-05,4,2023-01-05\n", "utilisation"),
    ],
)
def test_other_kinds_keep_such_columns_as_attributes(read, text, kind):
    assert read(text).file.kinds == (kind,)


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "json": lambda frame, path: frame.to_json(path, orient="records", date_format="iso"),
    "html": lambda frame, path: frame.to_html(path, index=False, na_rep=""),
    "csv": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "txt": lambda frame, path: frame.to_csv(
        path, index=False, sep="\t", date_format="%m/%d/%Y", encoding="utf-16"
    ),
}


@pytest.mark.parametrize("extension", WRITERS)
def test_every_format_gives_the_same_records(read, tmp_path, extension):
    on, off = pd.to_datetime(["2024-01-05", "2024-03-20"]), pd.to_datetime(["2025-02-03", None])
    engines, path = {"ESN": [876543, 876544], "TSN": [12000.5, 900.0]}, tmp_path / f"records.{extension}"
    WRITERS[extension](
        pd.DataFrame(engines | {"Aircraft": "B-1234", "Pos": [1, 2], "Date On": on, "Date Off": off}), path
    )
    assert read(path).rows(SPAN) == [
        ("876543", "B-1234", "1", "2024-01-05", "2025-02-03", 12000.5),
        ("876544", "B-1234", "2", "2024-03-20", None, 900),
    ]
    WRITERS[extension](pd.DataFrame(engines | {"Date": on, "Work Done": "Shop visit"}), path)
    assert read(path).rows("unit_id, date, work, total_hours") == [
        ("876543", "2024-01-05", "Shop visit", 12000.5),
        ("876544", "2024-03-20", "Shop visit", 900),
    ]
