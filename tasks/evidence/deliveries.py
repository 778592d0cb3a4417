"""The roster's units whose entry into service lies ahead."""

from dataclasses import replace

import numpy as np

from schemas.case import Fleet
from schemas.flying import MOST_IN_A_DAY
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.records import Records
from tasks.evidence.tables import FAILURES, Events, Units, among
from warehouse.arrays import Integers, Mask

FLYING_BEFORE_SERVICE = caveat_kind(
    "flying_before_service",
    may_understate=True,
    meaning="A unit has flown, though its in_service is after the as-of date.",
    sentence="not in service by the as-of date, but with {clock} on record: {subjects}. "
    "They are taken to fly already, and their flying adds nothing to the fit: check in_service.",
)
REPORT_ON_UNDELIVERED_UNIT = caveat_kind(
    "report_on_undelivered_unit",
    may_understate=True,
    meaning="A matching report is on a unit whose in_service is after the as-of date.",
    sentence="on a unit that is not yet in service: {subjects}. "
    "They count, and the units are taken to fly already: check their dates, and the units' in_service.",
    noun="matching report",
)


def still_to_come(fleet: Fleet, records: Records, units: Integers) -> tuple[Mask, list[Caveat]]:
    """Which of the units are yet to be delivered. One with more than its test flights on record is not."""
    is_ahead = records.units.in_service[units] > records.today
    has_flown = records.ages.clocks[fleet.clock].on(units, records.today)[0] > MOST_IN_A_DAY[fleet.clock]
    early = records.unit_ids[units[is_ahead & has_flown]]
    return is_ahead & ~has_flown, FLYING_BEFORE_SERVICE.about(early, clock=fleet.clock)


def with_deliveries(flying: Units, units: Integers, is_to_come: Mask, records: Records) -> Units:
    """The table of `units`, of which `flying` has those in service. The rest will fly as they do, from new."""
    is_early = flying.in_service > records.today
    flying = replace(
        flying,
        entry=np.where(is_early, np.inf, flying.entry),
        in_service=np.where(is_early, np.nan, flying.in_service),
    )
    active = flying if flying.retired.all() else flying[~flying.retired]
    coming = Units.of(
        unit_id=records.unit_ids[units[is_to_come]],
        retired=False,
        recorded_age=0.0,
        entry=0.0,
        age=0.0,
        per_month=np.median(active.per_month),
        hours_per_cycle=np.median(active.hours_per_cycle),
        in_service=records.units.in_service[units[is_to_come]],
    )
    return Units.stacked(flying, coming)[np.argsort(np.argsort(is_to_come, kind="stable"))]


def once_failed(units: Units, events: Events, today: int) -> tuple[Units, list[Caveat]]:
    """A unit that has failed is flying, whatever the roster says."""
    is_ahead = units.in_service > today
    if not is_ahead.any():
        return units, []
    failures = events[np.isin(events.kind, FAILURES) & among(events.unit_id, units.unit_id[is_ahead])]
    in_service = np.where(among(units.unit_id, failures.unit_id), np.nan, units.in_service)
    return replace(units, in_service=in_service), REPORT_ON_UNDELIVERED_UNIT.about(
        filter(None, failures.report_id)
    )
