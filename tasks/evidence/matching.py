"""The reports that count for a failure mode, and those that nearly do."""

import numpy as np

from schemas.case import Fleet
from schemas.errors import InputError, nearest
from schemas.filter import Filter, each_filter
from schemas.mode import Mode
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.decided import Decided
from tasks.evidence.filters import column_key
from tasks.evidence.former_units import could_have_matched
from tasks.evidence.records import Records
from tasks.evidence.tables import GRAVE_LEVEL
from warehouse.arrays import Integers, Mask

REPORT_ON_UNKNOWN_UNIT = caveat_kind(
    "report_on_unknown_unit",
    may_understate=True,
    meaning="A matching report is left out since its unit is not on file.",
    sentence="waiting for an unknown unit: {subjects}. "
    "The risk leaves them out: add their units to the roster.",
    noun="matching report",
)
REPORT_OUTSIDE_FLEET = caveat_kind(
    "report_outside_fleet",
    may_understate=True,
    meaning="A matching report names the fleet's model, but its unit is outside the fleet.",
    sentence="naming the fleet's model, but on a unit outside the fleet: {subjects}. "
    "The risk leaves them out: check the units' models and fleet.where.",
    noun="matching report",
)
REPORT_ON_FORMER_UNIT = caveat_kind(
    "report_on_former_unit",
    may_understate=True,
    meaning="A matching report is left out since a later roster took its unit out of the fleet.",
    sentence="on a unit that a later roster took out of the fleet: {subjects}. "
    "The risk leaves them out: check the roster, or base fleet.where on a column that does not "
    "change.",
    noun="matching report",
)
REPORT_ON_CHANGED_UNIT = caveat_kind(
    "report_on_changed_unit",
    may_understate=True,
    meaning="A matching report is left out since its unit differs from the fleet in a column that can change.",
    sentence="on a unit that is outside the fleet only by a column that can change: {subjects}. "
    "The risk leaves them out: if the units were in the fleet when they failed, base fleet.where on a column "
    "that does not change, and record a terminated action for each unit that has left.",
    noun="matching report",
)
REPORT_KEPT_IN_FIT = caveat_kind(
    "report_kept_in_fit",
    may_understate=True,
    meaning="A matching report counts though its unit is outside the fleet, since it seems to have left after failing.",
    sentence="on a unit that seems to have left the fleet after it failed: {subjects}. They count, but the "
    "forecast leaves the units out: base fleet.where on a column that does not change, and record a terminated "
    "action for each unit whose risk has ended.",
    noun="matching report",
)
CRITICAL_NOT_MATCHING = caveat_kind(
    "critical_not_matching",
    may_understate=True,
    meaning="A report matches critical, and is left out by the same column of match.",
    sentence="matching critical, but not match: {subjects}. The risk leaves them out: to count them, widen match.",
    noun="report",
)
REPORT_BLANK_IN_MATCH = caveat_kind(
    "report_blank_in_match",
    may_understate=True,
    meaning="A report is left out only because a column of match is blank in it.",
    sentence="blank in a column of match, and otherwise matching: {subjects}. "
    "The risk leaves them out: complete them, or widen match.",
    noun="report",
)
REPORT_NEARLY_MATCHING = caveat_kind(
    "report_nearly_matching",
    may_understate=True,
    meaning="A report is left out whose values only begin like those of match.",
    sentence="not matching, but beginning like the values of match: {subjects}. "
    "The risk leaves them out: to count them, end the values with *.",
    noun="report",
)
GRAVE_REPORT_EXCLUDED = caveat_kind(
    "grave_report_excluded",
    may_understate=True,
    meaning="A report that is critical, or of hazard level 3 or more, is taken out by the filter exclude.",
    sentence="taken out by exclude, though critical or of level 3 or more: {subjects}. "
    "The risk leaves them out: narrow exclude, or decide on each.",
    noun="report",
)


def filters_of(mode: Mode) -> list[Filter]:
    """Any of them selects a report."""
    return each_filter(mode.match) or [{"mode": [mode.name]}]


def failures_of(mode: Mode, records: Records, decided: Decided) -> Mask:
    """The reports of the mode, on any unit."""
    by_filters = _selected(mode, records) & ~_taken_out(mode, records)
    return by_filters & ~decided.excluded(mode) | decided.included(mode)


def _selected(mode: Mode, records: Records) -> Mask:
    """Where `match` asks for CRACKED and `critical` for FRACTURED, in one column, both are meant."""
    columns, selected = records.report_columns, np.zeros(len(records.report_ids), bool)
    for match in filters_of(mode):
        wider = dict(match)
        for name, critical in _also_critical(mode, match).items():
            if not any(isinstance(each, str) and "*" in each for each in (*match[name], *critical)):
                wider[name] = [*match[name], *critical]
        selected |= columns.matching(match) | columns.matching(wider) & critical_of(mode, records)
    return selected


def _taken_out(mode: Mode, records: Records) -> Mask:
    taken_out = np.zeros(len(records.report_ids), bool)
    for exclude in each_filter(mode.exclude):
        taken_out |= records.report_columns.matching(exclude)
    return taken_out


def critical_of(mode: Mode, records: Records) -> Mask:
    if mode.critical is None:
        return np.zeros(len(records.report_ids), bool)
    return records.report_columns.matching(mode.critical)


def _also_critical(mode: Mode, match: Filter) -> Filter:
    """The values of `critical` in the columns of `match`."""
    critical = {column_key(name): patterns for name, patterns in (mode.critical or {}).items()}
    return {name: critical[column_key(name)] for name in match if column_key(name) in critical}


def require_columns(mode: Mode, number: int, records: Records) -> None:
    keys = {
        "critical": each_filter(mode.critical),
        "exclude": each_filter(mode.exclude),
        "match": filters_of(mode),
    }
    named_in = {name: key for key, filters in keys.items() for each in filters for name in each}
    for name, key in named_in.items():
        if len(records.report_ids) and not records.report_columns.has(name):
            raise InputError.at_key(
                f"modes[{number}].{key}",
                f'no defect report has a column "{name}". Use one such as '
                f"{nearest(name, records.report_columns.names)}, or load reports that have it.",
            )


def matching_reports(
    mode: Mode, fleet: Fleet, records: Records, units: Integers, decided: Decided
) -> tuple[Integers, list[Caveat]]:
    """The places in `records.reports` of those that count."""
    columns, unit, ids = records.report_columns, records.reports.unit, records.report_ids
    matching, in_fleet = failures_of(mode, records, decided), np.isin(unit, units, kind="table")
    models = {name: patterns for name, patterns in fleet.where.items() if column_key(name) == "model"}
    could_be_ours = (unit < 0) & columns.matching(models, or_blank=True)
    names_our_model = columns.matching(models) if models else np.zeros(len(unit), bool)
    is_outside = matching & (unit >= 0) & ~in_fleet
    was_ours = np.isin(unit, records.formerly_matching(fleet.where)) if is_outside.any() else is_outside
    is_near = could_have_matched(fleet.where, records)[unit]
    has_left = ~records.unit_columns.matching(fleet.where)[unit]
    undecided, taken_out = in_fleet & ~matching & ~decided.settled(mode), _taken_out(mode, records)
    is_critical, lacks_a_value, starts_alike = (
        np.any([_near_misses(mode, match, records) for match in filters_of(mode)], axis=0)
        & undecided
        & ~taken_out
    )
    is_grave = critical_of(mode, records) | (decided.hazard_levels() >= GRAVE_LEVEL)
    doubted = {
        REPORT_ON_UNKNOWN_UNIT: matching & could_be_ours,
        REPORT_OUTSIDE_FLEET: is_outside & names_our_model & ~was_ours & ~is_near,
        REPORT_ON_CHANGED_UNIT: is_outside & is_near & ~was_ours,
        REPORT_KEPT_IN_FIT: matching & in_fleet & has_left,
        CRITICAL_NOT_MATCHING: is_critical,
        REPORT_ON_FORMER_UNIT: is_outside & was_ours,
        REPORT_BLANK_IN_MATCH: lacks_a_value,
        REPORT_NEARLY_MATCHING: starts_alike,
        GRAVE_REPORT_EXCLUDED: undecided & taken_out & is_grave & _selected(mode, records),
    }
    caveats = [each for kind, rows in doubted.items() for each in kind.about(ids[rows], mode.name)]
    return np.flatnonzero(matching & in_fleet), caveats


def _near_misses(mode: Mode, match: Filter, records: Records) -> tuple[Mask, Mask, Mask]:
    """The reports that would match but for a critical value, for a blank, and for how a value ends."""
    columns = records.report_columns
    agrees_in_part = np.any([columns.matching({name: match[name]}) for name in match], axis=0)
    beginnings = {
        name: [f"{each}*" if isinstance(each, str) else each for each in match[name]] for name in match
    }
    return (
        critical_of(mode, records) & columns.matching(match | _also_critical(mode, match)),
        agrees_in_part & columns.matching(match, or_blank=True),
        columns.matching(beginnings),
    )
