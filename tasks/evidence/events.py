"""A case's reports, inspections and actions, each with the unit's age at the time."""

from dataclasses import replace

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Case, Fleet
from schemas.ids import key_of
from schemas.mode import Mode
from tasks.ages.unit_days import day_number, unit_day
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.decided import Decided
from tasks.evidence.maintenance import maintenance_of, renewals_after_termination
from tasks.evidence.matching import critical_of, matching_reports
from tasks.evidence.records import Records
from tasks.evidence.tables import FAILURES, Events
from tasks.evidence.unplaced import with_stand_ins
from warehouse.arrays import Integers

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
REPORT_OUTSIDE_COVER = caveat_kind(
    "report_outside_cover",
    may_understate=False,
    meaning="A report from outside fleet.records_cover counts, though the flying of that time does not.",
    sentence="dated outside fleet.records_cover: {subjects}; see {place}. "
    "They count as failures, with no flying set against them: correct their dates, or the periods.",
    noun="report",
)


def events_of(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers, ages: Floats, per_day: Floats
) -> tuple[Events, list[Caveat]]:
    """`ages` and `per_day` are those of `units` today, for an event on a unit with no age on record."""
    parts, numbers, caveats = [], [], []
    decided, is_counted = Decided(case_id, case, records), np.zeros(len(records.report_ids), bool)
    for mode in case.modes:
        counted, doubts = matching_reports(mode, fleet, records, units, decided)
        parts.append(
            replace(_reports(mode, fleet, records, counted), hazard_level=decided.hazard_levels()[counted])
        )
        is_counted[counted] = True
        numbers.append(records.reports.unit[counted])
        caveats += doubts
    work, work_units, doubts = _work(case_id, case, fleet, records, units)
    done, done_on, about_work = maintenance_of(case, fleet, records, units)
    events, unit = Events.stacked(*parts, work, *done), np.concatenate([*numbers, work_units, *done_on])
    counts = ~renewals_after_termination(events)
    events, unit, unplaced = with_stand_ins(
        events[counts], unit[counts], case, fleet, records, units, decided
    )
    caveats += unplaced + about_work
    place = np.searchsorted(units, unit)
    age, age_doubts = _ages_at(events, unit, fleet, records, ages[place], np.nan_to_num(per_day[place]))
    return replace(events, age=age), [
        *caveats,
        *decided.caveats(units, is_counted),
        *doubts,
        *age_doubts,
        *_about_dates(events, unit, fleet, records),
    ]


def _reports(mode: Mode, fleet: Fleet, records: Records, counted: Integers) -> Events:
    """Each age is the report's own total, if it gives one."""
    reports = records.reports[counted]
    return Events.of(
        mode=mode.name,
        unit_id=records.unit_ids[reports.unit],
        kind="report",
        day=reports.day,
        age=reports.on_clock(fleet.clock),
        report_id=reports.report_id,
        critical=critical_of(mode, records)[counted],
        is_unplaced=records.placing.is_unplaced[counted] if records.placing else False,
    )


def _work(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers
) -> tuple[Events, Integers, list[Caveat]]:
    """The inspections and actions that count, at their own totals, and their units' numbers."""
    work = records.work_on(key_of(case_id))
    names = {key_of(mode.name): mode.name for mode in case.modes}
    if len(case.modes) == 1:
        names[""] = case.modes[0].name
    modes = np.array([names.get(key) for key in work.mode_key], object)
    has_mode, in_fleet = modes.astype(bool), np.isin(work.unit, units)
    counted = has_mode & in_fleet
    caveats = [
        *WORK_WITHOUT_MODE.about(work.unit_id[~has_mode]),
        *WORK_OUTSIDE_FLEET.about(work.unit_id[~in_fleet]),
    ]
    work = work[counted]
    events = Events.of(
        mode=modes[counted],
        unit_id=records.unit_ids[work.unit],
        kind=work.kind,
        day=work.day,
        age=work.on_clock(fleet.clock),
    )
    return events, work.unit, caveats


def _ages_at(
    events: Events, unit: Integers, fleet: Fleet, records: Records, ages_today: Floats, per_day: Floats
) -> tuple[Floats, list[Caveat]]:
    """The record's own total if it is believed, else the unit's age on that date, else a projection."""
    ages = records.ages.clocks[fleet.clock]
    day = events.day
    doubted = {(reading.unit_day, round(reading.value, 3)) for reading in ages.set_aside}
    own = zip(unit_day(unit, day).tolist(), np.round(events.age, 3).tolist(), strict=True)
    total = np.where(np.array([reading in doubted for reading in own], bool), np.nan, events.age)
    on_record, recorded_on = ages.on(unit, day)
    near, near_day = ages.nearest(unit, day)
    projected = np.where(
        np.isnan(near), ages_today - per_day * (records.today - day), near + per_day * (day - near_day)
    )
    is_failure = np.isin(events.kind, FAILURES)
    is_known = (on_record > 0) | (on_record == 0) & ~is_failure
    age = np.where(np.isnan(total), np.where(is_known, on_record, np.maximum(projected, 0)), total)
    # Old maintenance often lies between two readings that are years apart.
    between = ages.filled.between(unit, day)
    is_between = (
        events.is_maintenance & np.isnan(total) & (day - recorded_on > _STALE_DAYS) & ~np.isnan(between)
    )
    age = np.where(is_between, between, age)
    follows_gap = ages.filled.on(unit, day)[0] - on_record > per_day * _STALE_DAYS
    is_rough = np.isnan(total) & (~is_known | follows_gap | (day - recorded_on > _STALE_DAYS))
    return age, [
        *FAILURE_AGE_ROUGH.about(records.unit_ids[unit[is_rough & is_failure]], clock=fleet.clock),
        *RENEWAL_AGE_ROUGH.about(
            records.unit_ids[unit[is_rough & np.isin(events.kind, ("renewed", "shop_visit"))]],
            clock=fleet.clock,
        ),
    ]


def _about_dates(events: Events, unit: Integers, fleet: Fleet, records: Records) -> list[Caveat]:
    in_service, retired = records.units.in_service[unit], records.units.retired[unit]
    is_report, day = events.kind == "report", events.day
    is_early = (day < in_service) & (in_service <= records.today)
    opening = day_number(fleet.records_from) if fleet.records_from else -np.inf
    return [
        *REPORT_OUTSIDE_SERVICE.about(events.report_id[is_report & (is_early | (day > retired))]),
        *REPORT_BEFORE_RECORDS.about(events.report_id[is_report & (day < opening)]),
        *_outside_cover(events[is_report], fleet, records),
    ]


def _outside_cover(reports: Events, fleet: Fleet, records: Records) -> list[Caveat]:
    if not fleet.records_cover:
        return []
    within = [
        (day_number(first) <= reports.day) & (reports.day <= day_number(last))
        for first, last in fleet.records_cover
    ]
    ids = reports.report_id[~np.any(within, axis=0)]
    return REPORT_OUTSIDE_COVER.about(ids, place=records.place_of(ids[0])) if len(ids) else []
