"""Reports that count as a failure of the fleet, though they do not say of which unit."""

from dataclasses import replace

import numpy as np

from schemas.case import Case, Fleet
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.decided import Decided
from tasks.evidence.matching import failures_of
from tasks.evidence.records import Records
from tasks.evidence.tables import Events, places_in
from warehouse.arrays import Integers

REPORT_NOT_PLACED = caveat_kind(
    "report_not_placed",
    may_understate=True,
    meaning="A report on an aircraft cannot be placed on one of its parts. It counts as a failure of the fleet.",
    sentence="not placed on a part: {subjects}. They count as failures, at the age of the oldest part that they "
    "could be about, which stays at risk: give them a serial or a position, or load the installations.",
    noun="matching report",
)
REPORT_ON_UNKNOWN_PART = caveat_kind(
    "report_on_unknown_part",
    may_understate=True,
    meaning="A matching report is left out, since nothing links its aircraft or its serial to the fleet.",
    sentence="on an aircraft that is not known to carry the fleet's units: {subjects}. The risk leaves them out: "
    "if they are the fleet's, add their parts to the roster, or load the aircraft and their installations.",
    noun="matching report",
)


def with_stand_ins(
    events: Events,
    unit: Integers,
    case: Case,
    fleet: Fleet,
    records: Records,
    units: Integers,
    decided: Decided,
) -> tuple[Events, Integers, list[Caveat]]:
    """Puts each such report on the oldest unit that it could be about, and whose risk had not ended."""
    if not (placing := records.placing):
        return events, unit, []
    unit, caveats, rows = unit.copy(), [], np.flatnonzero(events.is_unplaced)
    ended = np.flatnonzero(events.kind == "terminated")
    reports = places_in(records.report_ids, events.report_id[rows]) if len(rows) else rows
    for row, report in zip(rows, reports, strict=True):
        day, candidates = events.day[row], np.intersect1d(placing.candidates(int(report)), units)
        ages = np.nan_to_num(
            records.ages.clocks[fleet.clock].nearest(candidates if len(candidates) else units, day)[0]
        )
        candidates = candidates if len(candidates) else units
        fixed = unit[ended[(events.mode[ended] == events.mode[row]) & (events.day[ended] < day)]]
        is_out = np.isin(candidates, fixed) | (records.units.retired[candidates] < day)
        is_out |= records.units.in_service[candidates] > day
        unit[row] = candidates[np.lexsort((-ages, is_out))[0]]
    for mode in case.modes:
        unplaced = events.report_id[events.is_unplaced & (events.mode == mode.name)]
        left_out = records.report_ids[placing.may_be_ours & failures_of(mode, records, decided)]
        caveats += REPORT_NOT_PLACED.about(unplaced, mode.name) + REPORT_ON_UNKNOWN_PART.about(
            left_out, mode.name
        )
    return replace(events, unit_id=records.unit_ids[unit]), unit, caveats
