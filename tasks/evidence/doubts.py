"""What to distrust in a case's fleet, and in the rows that it may lack."""

import numpy as np

from schemas.case import Case, Fleet
from schemas.filter import Filter
from schemas.ids import key_of
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.disputed_serials import about_serials
from tasks.evidence.filters import column_key, matcher
from tasks.evidence.matching import filters_of
from tasks.evidence.records import QuarantinedRow, Records
from tasks.wording import counted
from warehouse.arrays import Integers

_IN_QUARANTINE = {
    table: caveat_kind(
        f"{noun}_in_quarantine",
        may_understate=True,
        meaning=f"A row of {table} that could belong to the case is in quarantine.",
        sentence="in quarantine, and could belong to this case: {subjects}. "
        "The risk may be too low until they are corrected and loaded.",
        noun=noun,
    )
    for table, noun in {
        "defects": "report",
        "inspections": "inspection",
        "actions": "action",
        "units": "unit",
        "decisions": "decision",
    }.items()
}
FLEET_FROM_REPORTS = caveat_kind(
    "fleet_from_reports",
    may_understate=True,
    meaning="Some units are known only from reports, so those with no report are missing.",
    sentence="known only from reports: {count:,} of the fleet's {fleet}. Such a fleet leaves out the "
    "aircraft that had no report, and their risk: load the roster.",
)
SERIAL_OF_OTHER_MODEL = caveat_kind(
    "serial_of_other_model",
    may_understate=True,
    meaning="Reports that name another model were placed on a unit by their serial number.",
    sentence="given another model's reports by their serial number: {subjects}. "
    "If those are another aircraft's, so are their totals: blank the reports' serial.",
)
UNIT_BLANK_IN_WHERE = caveat_kind(
    "unit_blank_in_where",
    may_understate=True,
    meaning="A unit is left out of the fleet since a column of fleet.where is blank for it.",
    sentence="blank in a column of fleet.where: {subjects}. The fleet leaves them out: complete the roster.",
)
SERIAL_SHARED = caveat_kind(
    "serial_shared",
    may_understate=True,
    meaning="Units share a serial number, so one aircraft's flying may count twice.",
    sentence="sharing a serial number: {subjects}. "
    "If two are one aircraft, its flying counts twice: keep one, with the other id as its "
    "registration.",
)


def about_quarantine(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers
) -> list[Caveat]:
    in_fleet = set(units.tolist())

    def could_belong(row: QuarantinedRow) -> bool:
        if row.kind == "units":
            return _could_match(fleet.where, row)
        if row.kind == "defects":
            is_ours = row.unit < 0 or row.unit in in_fleet
            return is_ours and any(
                _could_match(match, row) for mode in case.modes for match in filters_of(mode)
            )
        return key_of(row.cells.get("caseid", case_id)) == key_of(case_id)

    return [
        caveat
        for table, kind in _IN_QUARANTINE.items()
        for caveat in kind.about(
            row.place for row in records.quarantined if row.kind == table and could_belong(row)
        )
    ]


def _could_match(conditions: Filter, row: QuarantinedRow) -> bool:
    return all(
        column_key(name) not in row.cells or matcher(name, patterns)(row.cells[column_key(name)])
        for name, patterns in conditions.items()
    )


def about_fleet(fleet: Fleet, records: Records, units: Integers) -> list[Caveat]:
    from_reports = records.unit_ids[units[np.isfinite(records.units.first_reported[units])]]
    blank = records.unit_columns.matching(fleet.where, or_blank=True) & ~records.unit_columns.matching(
        fleet.where
    )
    if len(fleet.where) > 1:
        blank &= np.any([records.unit_columns.matching({k: v}) for k, v in fleet.where.items()], axis=0)
    serials = records.unit_columns.values("serial")[units]
    known = serials.astype(bool)
    _, which, uses = np.unique(serials[known].astype(str), return_inverse=True, return_counts=True)
    strangers = [
        each.unit for each in records.placed_by_serial if not _are_alike(each.model, each.reported_model)
    ]
    return [
        *FLEET_FROM_REPORTS.about(from_reports, count=len(from_reports), fleet=counted(len(units), "unit")),
        *SERIAL_OF_OTHER_MODEL.about(records.unit_ids[np.intersect1d(units, np.array(strangers, np.int64))]),
        *about_serials(records, units),
        *UNIT_BLANK_IN_WHERE.about(records.unit_ids[blank]),
        *SERIAL_SHARED.about(records.unit_ids[units[known][uses[which] > 1]]),
    ]


def _are_alike(model: str, other: str) -> bool:
    """Whether two spellings share three characters in a row, as 737-800 and 7378H4 do."""
    model, other = sorted(("".join(filter(str.isalnum, each.upper())) for each in (model, other)), key=len)
    return any(model[start : start + 3] in other for start in range(max(len(model) - 2, 1)))
