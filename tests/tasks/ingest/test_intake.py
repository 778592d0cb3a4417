"""What a file does to the records on file, where that may not be what was meant."""

import pytest

from tests.cracks import QuickSpace
from tests.fleet import REPORTS, ROSTER, crack

LEGS = "unit_id,date,flight,hours"


def legs(*flights, days=(1, 2), hours=2):
    return [f"A,2025-01-0{day},{flight},{hours}" for day in days for flight in flights]


@pytest.fixture
def space(tmp_path):
    return QuickSpace(tmp_path).drop("units.csv", *ROSTER)


def told(space, first, second):
    """The messages of the second of two files."""
    space.drop("first.csv", *first).drop("second.csv", *second).run()
    return "\n".join(space.value("SELECT messages FROM loads WHERE file = 'second.csv'"))


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        (
            ["unit_id,date,hours", "A,2025-01-01,8"],
            ["unit_id,date,cycles", "B,2025-01-01,4", "A,2025-01-01,4"],
            "no longer count: hours (1); see line 3. If they should, run `fleetrisk undo 3`",
        ),
        (
            ["unit_id,model,base", "E,T-1,Oslo"],
            ["unit_id,model,serial", "E,T-1,77"],
            "no longer count: base (1); see line 2",
        ),
        (
            [REPORTS, crack("R1", "A")],
            [REPORTS, crack("R1", "B", "2025-01-01")],
            "1 report replaced by one of another unit and date; see line 2",
        ),
        (
            [LEGS, *legs("11", "12")],
            [LEGS, *legs("XY11", "XY12", hours=2.4)],
            "for 2 days of a unit, as many legs are already on file under other flight numbers; see line 2",
        ),
    ],
)
def test_a_file_that_may_spoil_records_on_file_says_so(space, first, second, warning):
    assert warning in told(space, first, second)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["unit_id,date,hours", "A,2025-01-01,8"], ["unit_id,date,total_hours", "A,2025-01-01,900"]),
        ([REPORTS, crack("R1", "A")], [REPORTS, crack("R1", "B")]),
        ([REPORTS, crack("R1", "A", cycles=9)], ["report_id,unit_id,date,withdrawn", "R1,A,2025-06-30,yes"]),
        ([LEGS, *legs("11", "12")], [LEGS, *legs("11", "12", hours=3)]),
        ([LEGS, *legs("11", "12", days=[1])], [LEGS, *legs("13", "14", days=[1])]),
    ],
)
def test_an_ordinary_correction_or_addition_brings_no_warning(space, first, second):
    assert told(space, first, second) == ""


def test_a_flight_number_that_lost_its_zeros_is_the_same_leg(space):
    told(space, [LEGS, *legs("0011", "0")], [LEGS, *legs("11", "0")])
    assert space.value("SELECT sum(hours) FROM utilisation") == 8


def test_the_same_file_again_says_how_to_reread_its_quarantined_rows(space):
    file = [REPORTS, crack("R1", "A"), crack("R2", "B", "someday")]
    assert "run `fleetrisk undo 2` and load it again" in told(space, file, file)


@pytest.mark.parametrize(
    ("bad", "later", "mended"),
    [
        ("A,28.02.2025,crack,maybe", "A,2025-02-28,crack,found", True),
        ("A,28.02.2025,crack,maybe", "A,2025-03-31,crack,clear", False),
        ("A,28.02.2025,crack,maybe", "A,2025-02-28,other,clear", False),
        ("A,someday,crack,cracked", "A,2025-02-28,crack,found", True),
        ("A,someday,crack,cracked", "A,2025-02-28,crack,clear", False),
    ],
)
def test_only_its_own_correction_mends_a_quarantined_inspection(space, bad, later, mended):
    header = "unit_id,date,case_id,result"
    told(space, [header, "B,27.02.2025,crack,clear", bad], [header, later])
    assert space.column("SELECT mended FROM quarantine") == [mended]


@pytest.mark.parametrize(
    ("number", "ata", "level", "is_told"),
    [
        ("12345S", 5210, 4, True),
        ("12345S", 5330, "", True),
        ("12345", 5330, "", True),
        ("12345S", 5330, 4, False),
    ],
)
def test_a_later_supplemental_report_says_what_it_takes_away(space, number, ata, level, is_told):
    header = (
        "OperatorControlNumber,DifficultyDate,SubmissionDate,OperatorDesignator,JASCCode,RegistryNNumber,"
        "AircraftModel,AircraftTotalTime,AircraftTotalCycles,PartName,PartCondition,Discrepancy,hazard_level"
    )
    row = "ABCA20250301{},2/27/2025,3/{}/2025 9:00:00,ABCA,{},77AB,7378,900,400,SKIN,CRACKED,CRACK,{}"
    messages = told(
        space, [header, row.format(12345, 1, 5330, 4)], [header, row.format(number, 20, ata, level)]
    )
    assert ("Only the new one counts" in messages) == is_told
