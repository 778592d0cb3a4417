"""A case's reports, inspections and actions, each with the unit's age at the time."""

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Case, Fleet
from schemas.errors import InputError, nearest
from schemas.ids import key_of
from schemas.mode import Filter, Mode
from tasks.ages.unit_days import Integers, day_number, stamp
from tasks.evidence.filters import column_key
from tasks.evidence.records import Records
from tasks.evidence.tables import stacked
from tasks.wording import listed
from warehouse.ages import Arrays

_STALE_DAYS = 92


def match_of(mode: Mode) -> Filter:
    return {"mode": [mode.name]} if mode.match is None else mode.match


def events_of(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers, ages: Floats, per_day: Floats
) -> tuple[Arrays, list[str]]:
    """`ages` and `per_day` are those of `units` today, for an event on a unit with no age on record."""
    parts, warnings = [], []
    for number, mode in enumerate(case.modes, 1):
        _require_columns(mode, number, records)
        reports, doubts = _reports(mode, fleet, records, units)
        parts.append(reports)
        warnings += [f"{mode.name}: {doubt}" for doubt in doubts]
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
    return events, [*warnings, *doubts, *age_doubts, *_about_dates(rows, fleet, records)]


def _require_columns(mode: Mode, number: int, records: Records) -> None:
    for name in match_of(mode):
        if len(records.report_ids) and not records.report_columns.has(name):
            raise InputError(
                f'modes[{number}].match: no defect report has a column "{name}". Use one such as '
                f"{nearest(name, records.report_columns.names)}, or load reports that have it."
            )


def _reports(mode: Mode, fleet: Fleet, records: Records, units: Integers) -> tuple[Arrays, list[str]]:
    columns, match = records.report_columns, match_of(mode)
    unit, ids = records.reports["unit"], records.report_ids
    matching, in_fleet = columns.matching(match), np.isin(unit, units, kind="table")
    models = {name: patterns for name, patterns in fleet.where.items() if column_key(name) == "model"}
    could_be_ours = (unit < 0) & columns.matching(models, or_blank=True)
    names_our_model = columns.matching(models) if models else np.zeros(len(unit), bool)
    agrees_in_part = np.any([columns.matching({name: match[name]}) for name in match], axis=0)
    lacks_a_value = agrees_in_part & columns.matching(match, or_blank=True) & ~matching
    starts_alike = columns.matching({name: [f"{pattern}*" for pattern in match[name]] for name in match})
    is_undelivered = (unit >= 0) & records.unit_columns.matching(fleet.where)[unit] & ~in_fleet
    is_outside = matching & (unit >= 0) & ~in_fleet & ~is_undelivered
    was_ours = np.isin(unit, records.formerly_matching(fleet.where)) if is_outside.any() else is_outside
    counted = np.flatnonzero(matching & in_fleet)
    warnings = [
        *listed(
            "waiting for an unknown unit",
            "matching report",
            ids[matching & could_be_ours],
            "The risk leaves them out: add their units to the roster.",
        ),
        *listed(
            "naming the fleet's model, but on a unit outside the fleet",
            "matching report",
            ids[is_outside & names_our_model & ~was_ours],
            "The risk leaves them out: check the units' models and fleet.where.",
        ),
        *listed(
            "on a unit that a later roster took out of the fleet",
            "matching report",
            ids[is_outside & was_ours],
            "The risk leaves them out: check the roster, or base fleet.where on a column that does not change.",
        ),
        *listed(
            "on a unit that is not yet in service",
            "matching report",
            ids[matching & is_undelivered],
            "The risk leaves them out: check their dates, and the units' in_service.",
        ),
        *listed(
            "blank in a column of match, and otherwise matching",
            "report",
            ids[lacks_a_value & in_fleet],
            "The risk leaves them out: complete them, or widen match.",
        ),
        *listed(
            "not matching, but beginning like the values of match",
            "report",
            ids[starts_alike & in_fleet & ~matching],
            "The risk leaves them out: to count them, end the values with *.",
        ),
    ]
    count = len(counted)
    rows = {name: records.reports[name][counted] for name in ("unit", "day", "hazard_level")}
    return rows | {
        "mode": np.full(count, mode.name, object),
        "kind": np.full(count, "report", object),
        "report_id": ids[counted],
        "total": records.reports[fleet.clock][counted],
    }, warnings


def _work(
    case_id: str, case: Case, fleet: Fleet, records: Records, units: Integers
) -> tuple[Arrays, list[str]]:
    work = records.work_on(key_of(case_id))
    names = {key_of(mode.name): mode.name for mode in case.modes}
    if len(case.modes) == 1:
        names[""] = case.modes[0].name
    modes = np.array([names.get(key) for key in work["mode_key"]], object)
    has_mode, in_fleet = modes.astype(bool), np.isin(work["unit"], units)
    counted = has_mode & in_fleet
    warnings = [
        *listed(
            "inspections or actions name none of the case's modes",
            "unit",
            work["unit_id"][~has_mode],
            "They count for nothing, findings included, until their mode is corrected.",
        ),
        *listed(
            "inspections or actions are on units outside the fleet",
            "unit",
            work["unit_id"][~in_fleet],
            "They count for nothing, findings included: check the roster and fleet.where.",
        ),
    ]
    count = int(counted.sum())
    return {name: work[name][counted] for name in ("unit", "day", "kind")} | {
        "mode": modes[counted],
        "report_id": np.full(count, None, object),
        "hazard_level": np.full(count, np.nan),
        "total": work[fleet.clock][counted],
    }, warnings


def _ages_at(
    rows: Arrays, fleet: Fleet, records: Records, ages_today: Floats, per_day: Floats
) -> tuple[Floats, list[str]]:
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
        *listed(
            f"failures with no total of {fleet.clock} on record near their date",
            "unit",
            records.unit_ids[unit[is_rough & is_failure]],
            f"They count, at rough ages: give the reports a total_{fleet.clock}.",
        ),
        *listed(
            f"renewals with no total of {fleet.clock} on record near their date",
            "unit",
            records.unit_ids[unit[is_rough & (rows["kind"] == "renewed")]],
            f"Their parts may seem to have lasted longer than they did: load a total_{fleet.clock} for that day.",
        ),
    ]


def _about_dates(rows: Arrays, fleet: Fleet, records: Records) -> list[str]:
    in_service, retired = (records.units[name][rows["unit"]] for name in ("in_service", "retired"))
    is_report, day = rows["kind"] == "report", rows["day"]
    opening = day_number(fleet.records_from) if fleet.records_from else -np.inf
    return [
        *listed(
            "dated outside their unit's service",
            "report",
            rows["report_id"][is_report & ((day < in_service) | (day > retired))],
            "They count: check their dates and units.",
        ),
        *listed(
            "dated before fleet.records_from",
            "report",
            rows["report_id"][is_report & (day < opening)],
            "They count as failures, with no flying set against them.",
        ),
    ]
