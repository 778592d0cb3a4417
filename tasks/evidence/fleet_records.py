"""The records as one fleet sees them: reports on its own units, and the ages that hosts give them."""

from datetime import date

import numpy as np

from schemas.filter import Filter
from tasks.ages.fleet_ages import FleetAges
from tasks.ages.hosted_ages import HostedAges
from tasks.ages.unit_days import unit_day
from tasks.evidence.former_units import could_have_matched
from tasks.evidence.named_parts import Named, named_parts
from tasks.evidence.placing import Placing, place_reports
from tasks.evidence.records import Records
from tasks.evidence.tables import among
from warehouse import ages as store
from warehouse.arrays import Integers, Mask
from warehouse.evidence import Reports


def seen_by(where: Filter, records: Records) -> Records:
    """The same records, for a fleet that has nothing to do with parts."""
    records = records.as_filed
    return records.once(f"seen by {where}", lambda: _seen_by(where, records))


def _seen_by(where: Filter, records: Records) -> Records:
    if not len(records.hosts.spans) and not named_parts(records):
        return records
    models, is_ours = records.unit_columns.values("model"), records.unit_columns.matching(where)
    if not is_ours.any():
        return records
    member = int(is_ours.argmax())
    # A unit that has left the fleet may still count in its fit.
    is_ours = is_ours | could_have_matched(where, records) & among(models, models[is_ours])
    placing = place_reports(records, is_ours, member)
    return records.with_parts(placing, _ages(records, is_ours, placing)) if placing else records


def _ages(records: Records, is_ours: Mask, placing: Placing) -> FleetAges | HostedAges:
    hosts, reports, stored = records.hosts, placing.reports, records.ages
    assert isinstance(stored, FleetAges)
    needed = hosts.with_hosts(np.flatnonzero(is_ours))
    moved = reports.unit != records.reports.unit
    quoted = store.Totals.stacked(
        _totals(reports, reports.day)[moved],
        *(_totals(part, reports.day)[~is_ours[part.unit]] for part in named_parts(records)),
    )
    quoted = quoted[np.isin(quoted.unit, needed) & ~(np.isnan(quoted.hours) & np.isnan(quoted.cycles))]
    units = np.union1d(needed[hosts.was_installed[needed]], quoted.unit)
    if not len(units):
        return stored
    with store.choosing(records.connection, records.unit_ids, units):
        amounts = store.flown(records.connection, date.min, records.as_of)
        totals = store.readings(records.connection, date.min, records.as_of, installed=True)
        events = store.event_days(records.connection)
    events = events[~events.for_part]
    unplaced, candidates = placing.rivals
    days = [
        unit_day(events.unit, events.day),
        unit_day(reports.unit, reports.day)[moved & ~placing.is_unplaced],
        unit_day(candidates, reports.day[unplaced]),
    ]
    return HostedAges(
        stored,
        hosts,
        units,
        amounts,
        store.Totals.stacked(totals, quoted),
        np.concatenate(days),
        records.units.in_service,
        records.today,
    )


def _totals(given: Reports | Named, day: Integers) -> store.Totals:
    return store.Totals.of(
        unit=given.unit, day=day, hours=given.hours, cycles=given.cycles, logged=False, failed=True
    )
