"""Reports whose registration and serial number point to different aircraft."""

from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.records import Records
from tasks.wording import first_of
from warehouse.arrays import Integers

SERIAL_OF_OTHER_UNIT = caveat_kind(
    "serial_of_other_unit",
    may_understate=True,
    meaning="A report names one unit, but gives another's serial number.",
    sentence="giving another aircraft's serial number: {subjects}. {places}. A wrong unit has the wrong age, and may "
    "be outside the fleet: correct the report's unit_id or serial.",
    noun="report",
)
SERIAL_NOT_IN_ROSTER = caveat_kind(
    "serial_not_in_roster",
    may_understate=True,
    meaning="A report's serial number is not its unit's, nor any other's in the roster.",
    sentence="giving a serial number that is not their unit's: {subjects}. {places}. If the registration has passed "
    "to another aircraft, add that to the roster; if not, correct the serial.",
    noun="report",
)


def about_serials(records: Records, units: Integers) -> list[Caveat]:
    fleet = set(records.unit_ids[units]) if records.disputed_reports else set()
    ours = [each for each in records.disputed_reports if fleet & {each.named, each.serial_of, each.placed_on}]
    caveats = []
    for kind, is_owned in ((SERIAL_OF_OTHER_UNIT, True), (SERIAL_NOT_IN_ROSTER, False)):
        reports = [each for each in ours if bool(each.serial_of) == is_owned]
        places = [
            f"{each.report_id} names {each.named}"
            + (f" with the serial of {each.serial_of}" if each.serial_of else "")
            + f" and is counted on {each.placed_on}"
            for each in reports
        ]
        caveats += kind.about([each.report_id for each in reports], places=first_of(places))
    return caveats
