"""What to distrust in a case's fleet and ages."""

import numpy as np

from schemas.case import Case, Fleet
from schemas.ids import key_of
from schemas.mode import Filter
from tasks.ages.stamps import Integers, unit_of
from tasks.evidence.events import match_of
from tasks.evidence.filters import column_key, matcher
from tasks.evidence.records import QuarantinedRow, Records
from tasks.wording import counted, listed

_LONG_PROJECTION_DAYS = 92
# A monthly return may come up to this long after delivery.
_FIRST_RETURN_DAYS = 62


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
    return [
        *warnings,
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


def about_ages(fleet: Fleet, records: Records, flying: Integers, has_no_rate: bool) -> list[str]:
    clock, ids, today = fleet.clock, records.unit_ids, records.today
    ages = records.ages.clocks[clock]
    age, recorded_on = ages.on(flying, today)
    set_aside = unit_of(np.array([reading.stamp for reading in ages.set_aside], np.int64))
    in_service = records.units["in_service"][flying]
    recorded_from_new = ages.first_day(flying) <= in_service + _FIRST_RETURN_DAYS
    if has_no_rate:
        stale = f"{clock} not recorded up to the as-of date, and no rate to project them at", 0
        stale_remedy = f"Their ages are too low: set usage.{clock}_per_month."
    else:
        stale = f"{clock} last recorded over three months ago", _LONG_PROJECTION_DAYS
        stale_remedy = "Their ages are projected: load newer utilisation."
    found = (
        (
            f"no {clock} on record",
            flying[np.isnan(age)],
            "Their ages are estimated from in_service, else as the fleet's median, and add nothing to the fit.",
        ),
        (stale[0], flying[today - recorded_on > stale[1]], stale_remedy),
        (
            f"no total of {clock} on record",
            flying[ages.never_read(flying, today) & ~recorded_from_new],
            f"Their ages are only the flying on file, and may be far too low: load a total_{clock} for each.",
        ),
        (
            "gaps in utilisation",
            np.intersect1d(flying, ages.with_gaps),
            f"Their ages may be too low: load the missing months, or a later total_{clock}.",
        ),
        (
            "a total on file beside its own flights or days",
            np.intersect1d(flying, ages.overlapping),
            "The larger of the two counts, once.",
        ),
        (
            f"readings of {clock} set aside",
            np.intersect1d(flying, set_aside),
            "See the view readings_set_aside.",
        ),
    )
    return [
        warning for problem, units, remedy in found for warning in listed(problem, "unit", ids[units], remedy)
    ]
