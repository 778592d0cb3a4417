"""What the work on a fleet's units means to each mode."""

from collections.abc import Sequence

import numpy as np

from schemas.case import Case, Fleet
from schemas.errors import nearest
from schemas.filter import Pattern
from schemas.mode import Mode
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.filters import matcher
from tasks.evidence.records import Records
from tasks.evidence.spells import KINDS_IN_ORDER
from tasks.evidence.tables import Events, among
from warehouse.arrays import Integers, Mask, Texts

WORK_NEVER_DONE = caveat_kind(
    "work_never_done",
    may_understate=True,
    meaning="No maintenance record of the fleet has the work that a key names.",
    sentence="no unit of the fleet has such work on record: {subjects}. {on_file} Work that is missed makes the old "
    "parts seem to have lasted longer than they did: check the spelling, and that the records name the fleet's units.",
    noun="key",
)
MAINTENANCE_LEFT_OUT = caveat_kind(
    "maintenance_left_out",
    may_understate=True,
    meaning="Maintenance that could belong to the case is in quarantine, or waits for its unit.",
    sentence="in quarantine or waiting for a unit, and could belong to this case: {subjects}. "
    "Parts may seem to have lasted longer than they did, until they are corrected and loaded.",
    noun="maintenance record",
)


def is_renewed_by_visits(mode: Mode, fleet: Fleet) -> bool:
    """Only if every shop visit would renew the part."""
    if not (fleet.shop_visit and mode.renewed_by):
        return False
    renews = matcher("work", mode.renewed_by)
    return all(
        pattern in mode.renewed_by or (isinstance(pattern, str) and renews(pattern))
        for pattern in fleet.shop_visit.work
    )


def maintenance_of(
    case: Case, fleet: Fleet, records: Records, units: Integers
) -> tuple[list[Events], list[Integers], list[Caveat]]:
    """Events at their own totals, and their units' numbers."""
    visits = {"shop_visit": fleet.shop_visit.work} if fleet.shop_visit else {}
    if not visits and not any(mode.work for mode in case.modes):
        return [], [], []
    everyone = records.as_filed.maintenance
    work, waiting = everyone[np.isin(everyone.unit, units)], everyone[everyone.unit < 0]
    events, numbers, unmatched = [], [], []
    left_out = [
        row.place
        for row in records.quarantined
        if row.kind == "maintenance" and (row.unit < 0 or row.unit in units)
    ]
    for number, mode in enumerate(case.modes, 1):
        for kind, patterns in (mode.work | visits).items():
            done = work[_matching(work.work, patterns)]
            left_out += waiting.unit_id[_matching(waiting.work, patterns)].tolist()
            if not len(done):
                unmatched.append("fleet.shop_visit.work" if kind in visits else f"modes[{number}].{kind}_by")
            unit_ids, age = records.unit_ids[done.unit], done.on_clock(fleet.clock)
            events.append(
                Events.of(
                    mode=mode.name, unit_id=unit_ids, kind=kind, day=done.day, age=age, is_maintenance=True
                )
            )
            numbers.append(done.unit)
    on_file = (
        f"On file is such work as {nearest('', set(everyone.work))}." if len(everyone) else "None is on file."
    )
    return (
        events,
        numbers,
        [*WORK_NEVER_DONE.about(unmatched, on_file=on_file), *MAINTENANCE_LEFT_OUT.about(left_out)],
    )


def _matching(work: Texts, patterns: Sequence[Pattern]) -> Mask:
    matches = matcher("work", patterns, or_unreadable=False)
    return among(work, [text for text in set(work.tolist()) if matches(text)])


def renewals_after_termination(events: Events) -> Mask:
    """Work that renews a part does not undo the fix that ended its risk, as a `renewed` action does."""
    found = np.zeros(len(events), bool)
    if not (events.is_maintenance.any() and (events.kind == "terminated").any()):
        return found
    rows = np.flatnonzero(np.isin(events.kind, ("renewed", "terminated"))).tolist()
    is_terminated: dict[tuple[str, str], bool] = {}
    for row in sorted(rows, key=lambda row: (events.day[row], KINDS_IN_ORDER.index(events.kind[row]))):
        key = events.mode[row], events.unit_id[row]
        if events.kind[row] == "renewed" and events.is_maintenance[row]:
            found[row] = is_terminated.get(key, False)
        else:
            is_terminated[key] = events.kind[row] == "terminated"
    return found
