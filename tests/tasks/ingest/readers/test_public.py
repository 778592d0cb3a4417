import json

import pytest

FAA = (
    "OperatorControlNumber,DifficultyDate,SubmissionDate,OperatorDesignator,JASCCode,RegistryNNumber,"
    "AircraftModel,AircraftTotalCycles,Discrepancy\n"
)


def report(number, submitted="3/5/2025 9:00:00", tail="801AB", model="7378", cycles="24786.0", text="CRACK"):
    return f"{number},3/4/2025 0:00:00,{submitted},XYZA,5330,{tail},{model},{cycles},{text}\n"


def test_faa_dates_are_month_first_whatever_the_setting(read):
    staged = read(FAA + report("XYZA2025030500001"), date_order="dmy")
    assert staged.rows("unit_id, date, submitted") == [("N801AB", "2025-03-04", "2025-03-05 09:00:00")]


def test_an_faa_report_outlives_a_missing_registration_or_model_and_a_bad_total(read):
    staged = read(
        FAA + report("X1", tail="") + report("X2", model="", cycles="UNK") + report("X3", cycles="-5")
    )
    assert staged.rows("unit_id, total_cycles") == [(None, 24786), ("N801AB", None), ("N801AB", None)]
    assert "total_cycles could not be read" in staged.warnings


def test_a_later_submission_under_the_same_number_replaces_the_earlier(read):
    staged = read(FAA + report("X1", "4/1/2025 9:00:00", text="LATER") + report("X1"))
    assert staged.rows("description") == ["LATER"]
    assert "a supplemental report replaces: 1 (line 3)" in staged.notes


@pytest.mark.parametrize(
    ("number", "text", "names_it"),
    [
        ("XYZA202503058431S", "CRACK", True),
        ("XYZA202504010007", "SUPPLEMENTAL REPORT FOR (XYZA202503058431): REPAIRED", True),
        ("XYZA202504018431", "**SUPPLEMENTAL REPORT FOR THIS", False),
    ],
)
def test_a_supplemental_report_under_a_new_number_withdraws_its_original(read, number, text, names_it):
    original, later = "XYZA202503058431", report(number, "4/1/2025 9:00:00", text=text)
    staged = read(FAA + report(original) + report("XYZA202503058432") + later)
    assert sorted(staged.rows("line, withdrawn, supersedes")) == [
        (2, True, None), (3, False, None), (4, False, original)
    ]  # fmt: skip
    _, submitted, attributes = min(staged.rows("line, submitted, attributes"))
    assert (submitted, json.loads(attributes)) == ("2025-04-01 09:00:00", {"superseded_by": number})
    assert read(FAA + later).rows("supersedes") == [original if names_it else None]


def test_a_supplemental_report_that_recodes_its_original_is_warned_of(read):
    original, later = report("XYZA202503058431"), report("XYZA202503058431S")
    assert not read(FAA + original + later).warnings
    assert (
        "condition: 1 (see XYZA202503058431)" in read(FAA + original + later.replace("5330", "5320")).warnings
    )


def test_an_engineer_may_grade_an_faa_export(read):
    assert read(FAA.strip() + ",Hazard level\n" + report("X1").strip() + ",3\n").rows("hazard_level") == [3]


def test_both_faa_exports_agree(read, public_data):
    compared = "report_id, unit_id, date, ata, total_hours, total_cycles, withdrawn"
    whole = read(public_data / "sdr" / "737-800-2025-jan-jul.csv")
    assert (whole.file.rows_read, whole.file.rows_accepted) == (7220, 7220)
    assert whole.rows("unit_id").count(None) == 3
    assert {"N813SY", "XAMLI"} <= set(whole.rows("unit_id"))
    reports = set(whole.rows(compared))
    june = read(public_data / "sdr" / "737-800-2025-jun.xls")
    assert len(june.rows(compared)) == 913
    assert set(june.rows(compared)) <= reports
    assert any("MISSING.<[01] 01 - REMOVED" in text for text in june.rows("description"))


def test_bts_legs(read, public_data):
    staged = read(public_data / "bts" / "on-time-2021-02.csv")
    file = staged.file
    assert (file.rows_read, file.rows_accepted, file.rows_quarantined, file.rows_passed_over) == (
        2922,
        2793,
        7,
        122,
    )
    assert sum(staged.rows("hours")) == pytest.approx(4377.83, abs=0.005)
    assert sum(staged.rows("cycles")) == 2793
    assert all(unit.startswith("N") for unit in staged.rows("unit_id"))


def test_bts_legs_under_the_names_of_the_monthly_zip(read):
    staged = read(
        "FlightDate,Tail_Number,Flight_Number_Reporting_Airline,Origin,Cancelled,AirTime\n"
        "2021-02-01,N1AB,7,OMA,0.00,90.00\n2021-02-01,N1AB,7,PHX,0.00,45.00\n2021-02-01,,8,PHX,1.00,\n"
    )
    assert staged.rows("flight, hours, cycles") == [("7-OMA", 1.5, 1), ("7-PHX", 0.75, 1)]


def test_bts_minutes_are_never_read_as_hours(refusal):
    assert "BTS legs" in refusal("FL_DATE,TAIL_NUM,AIR_TIME\n2021-02-01,N1AB,20\n")
