"""A case's reports, inspections and actions, each with the unit's age at the time."""

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Case, Fleet
from schemas.ids import key_of
from schemas.mode import Mode
from tasks.ages.unit_days import Integers, day_number, stamp
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.matching import matching_reports, require_columns
from tasks.evidence.records import Records
from tasks.evidence.tables import stacked
from warehouse.ages import Arrays

_STALE_DAYS = 92

WORK_WITHOUT_MODE = caveat_kind(
    "work_without_mode",
    may_understate=True,
    meaning="Inspections or actions name none of the case's modes, and do not count.",
    sentence="inspections or actions name none of the case's modes: {subjects}. "
    "They count for nothing, findings included, until their mode is corrected.",
)
WORK_OUTSIDE_FLEET = caveat_kind(
    "work_outside_fleet",
    may_understate=True,
    meaning="Inspections or actions are on units outside the fleet, and do not count.",
    sentence="inspections or actions are on units outside the fleet: {subjects}. "
    "They count for nothing, findings included: check the roster and fleet.where.",
)
FAILURE_AGE_ROUGH = caveat_kind(
    "failure_age_rough",
    may_understate=True,
    meaning="The age at a failure is projected, since no total is on record near its date.",
    sentence="failures with no total of {clock} on record near their date: {subjects}. "
    "They count, at rough ages: give the reports a total_{clock}.",
)
RENEWAL_AGE_ROUGH = caveat_kind(
    "renewal_age_rough",
    may_understate=True,
    meaning="The age at a renewal is projected, since no total is on record near its date.",
    sentence="renewals with no total of {clock} on record near their date: {subjects}. "
    "Their parts may seem to have lasted longer than they did: load a total_{clock} for that day.",
)
REPORT_OUTSIDE_SERVICE = caveat_kind(
    "report_outside_service",
    may_understate=True,
    meaning="A report is dated outside its unit's service, so its age or its unit may be wrong.",
    sentence="dated outside their unit's service: {subjects}. They count: check their dates and units.",
    noun="report",
)
REPORT_BEFORE_RECORDS = caveat_kind(
    "report_before_records",
    may_understate=False,
    meaning="A report from before fleet.records_from counts, though the flying of that time does not.",
    sentence="dated before fleet.records_from: {subjects}. "
    "They count as failures, with no flying set against them.",
    noun="report",
)


def events_of(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers, ages: Floats, per_day: Floats
) -> tuple[Arrays, list[Caveat]]:
    """`ages` and `per_day` are those of `units` today, for an event on a unit with no age on record."""
    parts, caveats = [], []
    for number, mode in enumerate(case.modes, 1):
        require_columns(mode, number, records)
        reports, doubts = _reports(mode, fleet, records, units)
        parts.append(reports)
        caveats += doubts
    work, doubts = _work(case_id, case, fleet, records, units)
    rows = stacked(*parts, work)
    place = np.searchsorted(units, rows["unit"])
    age, age_doubts = _ages_at(rows, fleet, records, ages[place], np.nan_to_num(per_day[place]))
    events = {
        "mode": rows["mode"],
        "unit_id": records.unit_ids[rows["unit"]],
        "kind": rows["kind"],
        "report_id": rows["report_id"],
        "day": rows["day"],
        "age": age,
        "hazard_level": rows["hazard_level"],
    }
    return events, [*caveats, *doubts, *age_doubts, *_about_dates(rows, fleet, records)]


def _reports(mode: Mode, fleet: Fleet, records: Records, units: Integers) -> tuple[Arrays, list[Caveat]]:
    counted, caveats = matching_reports(mode, fleet, records, units)
    count = len(counted)
    rows = {name: records.reports[name][counted] for name in ("unit", "day", "hazard_level")}
    return rows | {
        "mode": np.full(count, mode.name, object),
        "kind": np.full(count, "report", object),
        "report_id": records.report_ids[counted],
        "total": records.reports[fleet.clock][counted],
    }, caveats


def _work(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers
) -> tuple[Arrays, list[Caveat]]:
    work = records.work_on(key_of(case_id))
    names = {key_of(mode.name): mode.name for mode in case.modes}
    if len(case.modes) == 1:
        names[""] = case.modes[0].name
    modes = np.array([names.get(key) for key in work["mode_key"]], object)
    has_mode, in_fleet = modes.astype(bool), np.isin(work["unit"], units)
    counted = has_mode & in_fleet
    caveats = [
        *WORK_WITHOUT_MODE.about(work["unit_id"][~has_mode]),
        *WORK_OUTSIDE_FLEET.about(work["unit_id"][~in_fleet]),
    ]
    count = int(counted.sum())
    return {name: work[name][counted] for name in ("unit", "day", "kind")} | {
        "mode": modes[counted],
        "report_id": np.full(count, None, object),
        "hazard_level": np.full(count, np.nan),
        "total": work[fleet.clock][counted],
    }, caveats


def _ages_at(
    rows: Arrays, fleet: Fleet, records: Records, ages_today: Floats, per_day: Floats
) -> tuple[Floats, list[Caveat]]:
    """The record's own total if it is believed, else the unit's age on that date, else a projection."""
    ages = records.ages.clocks[fleet.clock]
    unit, day = rows["unit"], rows["day"]
    doubted = {(reading.stamp, round(reading.value, 3)) for reading in ages.set_aside}
    own = zip(stamp(unit, day).tolist(), np.round(rows["total"], 3).tolist(), strict=True)
    total = np.where(np.array([reading in doubted for reading in own], bool), np.nan, rows["total"])
    on_record, recorded_on = ages.on(unit, day)
    near, near_day = ages.nearest(unit, day)
    projected = np.where(
        np.isnan(near), ages_today - per_day * (records.today - day), near + per_day * (day - near_day)
    )
    is_failure = np.isin(rows["kind"], ("report", "found"))
    is_known = (on_record > 0) | (on_record == 0) & ~is_failure
    age = np.where(np.isnan(total), np.where(is_known, on_record, np.maximum(projected, 0)), total)
    follows_gap = ages.filled.on(unit, day)[0] - on_record > per_day * _STALE_DAYS
    is_rough = np.isnan(total) & (~is_known | follows_gap | (day - recorded_on > _STALE_DAYS))
    return age, [
        *FAILURE_AGE_ROUGH.about(records.unit_ids[unit[is_rough & is_failure]], clock=fleet.clock),
        *RENEWAL_AGE_ROUGH.about(
            records.unit_ids[unit[is_rough & (rows["kind"] == "renewed")]], clock=fleet.clock
        ),
    ]


def _about_dates(rows: Arrays, fleet: Fleet, records: Records) -> list[Caveat]:
    in_service, retired = (records.units[name][rows["unit"]] for name in ("in_service", "retired"))
    is_report, day = rows["kind"] == "report", rows["day"]
    opening = day_number(fleet.records_from) if fleet.records_from else -np.inf
    return [
        *REPORT_OUTSIDE_SERVICE.about(rows["report_id"][is_report & ((day < in_service) | (day > retired))]),
        *REPORT_BEFORE_RECORDS.about(rows["report_id"][is_report & (day < opening)]),
    ]
