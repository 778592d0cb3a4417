"""What to distrust in a case's fleet, and in the rows that it may lack."""

import numpy as np

from schemas.case import Case, Fleet
from schemas.ids import key_of
from schemas.mode import Filter
from tasks.ages.unit_days import Integers
from tasks.evidence.events import match_of
from tasks.evidence.filters import column_key, matcher
from tasks.evidence.records import QuarantinedRow, Records
from tasks.wording import counted, listed


def about_quarantine(case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers) -> list[str]:
    in_fleet = set(units.tolist())

    def could_belong(row: QuarantinedRow) -> bool:
        if row.kind == "units":
            return _could_match(fleet.where, row)
        if row.kind == "defects":
            is_ours = row.unit < 0 or row.unit in in_fleet
            return is_ours and any(_could_match(match_of(mode), row) for mode in case.modes)
        return key_of(row.cells.get("caseid", case_id)) == key_of(case_id)

    return [
        warning
        for kind, noun in (
            ("defects", "report"),
            ("inspections", "inspection"),
            ("actions", "action"),
            ("units", "unit"),
        )
        for warning in listed(
            "in quarantine, and could belong to this case",
            noun,
            [row.place for row in records.quarantined if row.kind == kind and could_belong(row)],
            "The risk may be too low until they are corrected and loaded.",
        )
    ]


def _could_match(conditions: Filter, row: QuarantinedRow) -> bool:
    return all(
        column_key(name) not in row.cells or matcher(name, patterns)(row.cells[column_key(name)])
        for name, patterns in conditions.items()
    )


def about_fleet(fleet: Fleet, records: Records, units: Integers) -> list[str]:
    warnings = []
    if from_reports := int(np.isfinite(records.units["first_reported"][units]).sum()):
        warnings.append(
            f"known only from reports: {from_reports:,} of the fleet's {counted(len(units), 'unit')}. Such a "
            "fleet leaves out the aircraft that had no report, and their risk: load the roster."
        )
    blank = records.unit_columns.matching(fleet.where, or_blank=True) & ~records.unit_columns.matching(
        fleet.where
    )
    if len(fleet.where) > 1:
        blank &= np.any([records.unit_columns.matching({k: v}) for k, v in fleet.where.items()], axis=0)
    serials = records.unit_columns.values("serial")[units]
    known = serials.astype(bool)
    _, which, uses = np.unique(serials[known].astype(str), return_inverse=True, return_counts=True)
    strangers = [unit for unit, *models in records.placed_by_serial if not _are_alike(*models)]
    return [
        *warnings,
        *listed(
            "given another model's reports by their serial number",
            "unit",
            records.unit_ids[np.intersect1d(units, np.array(strangers, np.int64))],
            "If those are another aircraft's, so are their totals: blank the reports' serial.",
        ),
        *listed(
            "blank in a column of fleet.where",
            "unit",
            records.unit_ids[blank],
            "The fleet leaves them out: complete the roster.",
        ),
        *listed(
            "sharing a serial number",
            "unit",
            records.unit_ids[units[known][uses[which] > 1]],
            "If two are one aircraft, its flying counts twice: keep one, with the other id as its registration.",
        ),
    ]


def _are_alike(model: str, other: str) -> bool:
    """Whether two spellings share three characters in a row, as 737-800 and 7378H4 do."""
    model, other = sorted(("".join(filter(str.isalnum, each.upper())) for each in (model, other)), key=len)
    return any(model[start : start + 3] in other for start in range(max(len(model) - 2, 1)))
