import pytest

from tests.fleet import REPORTS, ROSTER, crack

NAMED = "report_id,unit_id,date,model,serial"


def test_a_later_version_replaces_the_earlier_and_both_stay(store):
    store.load(REPORTS, crack("R1", "A", cycles=100)).load(REPORTS, crack("r 1", "B", cycles=200))
    assert store.sql("SELECT unit_id, total_cycles, load_id FROM defects") == [
        {"unit_id": "B", "total_cycles": 200, "load_id": 2}
    ]
    assert store.column("SELECT is_current FROM record_versions ORDER BY load_id") == [False, True]


def test_the_same_rows_again_change_nothing(store):
    before = store.load(*ROSTER).sql("FROM units ORDER BY unit_id")
    store.load(ROSTER[0], *reversed(ROSTER[1:]))
    assert store.sql("FROM units ORDER BY unit_id") == before


def test_a_repeat_takes_over_when_the_first_load_is_undone(store):
    store.load(REPORTS, crack("R1", "A")).load(REPORTS, crack("R1", "A"), crack("R2", "B")).undo(1)
    assert store.column("SELECT report_id FROM defects ORDER BY 1") == ["R1", "R2"]


def test_a_report_that_names_a_model_registers_its_unit_under_the_usual_spelling(store):
    store.load(NAMED, "R1,N1,2025-01-01,7378H4,", "R2,N1,2025-01-02,7378,", "R3,N1,2025-01-03,7378H4,")
    assert store.sql("SELECT unit_id, model, from_reports FROM units") == [
        {"unit_id": "N1", "model": "7378H4", "from_reports": True}
    ]


def test_one_serial_number_under_two_registrations_is_one_aircraft(store):
    rows = [
        "R1,N824,2025-01-01,7378,33976",
        "R2,N824SY,2025-01-02,73785P,33976",
        "R3,N824SY,2025-01-03,73785P,33976",
    ]
    store.load(NAMED, *rows, "R4,N9,2025-01-03,A320,33976")
    assert store.column("SELECT unit_id FROM defects ORDER BY report_id") == ["N824SY"] * 3 + ["N9"]


@pytest.mark.parametrize("roster_row", ["FX-1,T-1,N77,", "FX-1,T-1,77,", "FX-1,T-1,G-ABCD,5001"])
def test_the_roster_claims_a_reported_unit_by_registration_or_serial(store, roster_row):
    store.load(NAMED, "R1,N77,2025-01-01,7378,5001").load("unit_id,model,registration,serial", roster_row)
    assert (
        store.column("SELECT unit_id FROM units") == store.column("SELECT unit_id FROM defects") == ["FX-1"]
    )


def test_a_registration_that_two_units_share_names_neither(store):
    store.load("unit_id,model,registration", "E1,ENGINE,N77", "E2,ENGINE,N77").load(
        REPORTS, crack("R1", "N77")
    )
    assert store.column("SELECT report_id FROM waiting") == ["R1"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_supplemental_report_replaces_its_original_whichever_file_comes_first(store, order):
    header = (
        "OperatorControlNumber,DifficultyDate,SubmissionDate,OperatorDesignator,JASCCode,RegistryNNumber,"
        "AircraftModel,AircraftTotalTime,AircraftTotalCycles,PartName,PartCondition,Discrepancy"
    )
    original = (
        "ABCA2025030112345,2/27/2025 0:00:00,3/1/2025 9:00:00,ABCA,5330,77AB,7378,900,400,SKIN,DENTED,DENT"
    )
    supplemental = (
        original.replace("12345,", "12345S,").replace("3/1/2025", "3/20/2025").replace("DENTED", "CRACKED")
    )
    for row in [original, supplemental][::order]:
        store.load(header, row)
    counted = "SELECT condition FROM defects WHERE NOT withdrawn"
    assert store.column(counted) == ["CRACKED"]
    store.undo(2 if order == 1 else 1)
    assert store.column(counted) == ["DENTED"]
