"""Which of a fleet's units each report is about, where it names a host of theirs, or a part."""

from dataclasses import dataclass, replace

import numpy as np

from tasks.ages.hosts import Hosts
from tasks.ages.unit_days import pick
from tasks.evidence.named_parts import named_parts, reported_positions
from tasks.evidence.records import Records
from tasks.evidence.tables import among
from warehouse.arrays import Integers, Mask, Texts
from warehouse.evidence import Reports

# Models that begin with the same letters are variants of one sort of part.
_LETTERS_OF_A_SORT = 3


@dataclass(frozen=True)
class Placing:
    reports: Reports
    """On the fleet's units, with those units' own totals."""
    is_unplaced: Mask
    """True for a report on one of the fleet's units that does not say which. Its unit is any of them."""
    may_be_ours: Mask
    """True for one that is left out, since nothing says what its aircraft carries."""
    is_related: Mask
    """By unit: its reports could be about the fleet."""
    rivals: tuple[Integers, Integers]
    """Pairs of a report and a unit that it could be about."""

    def candidates(self, report: int) -> Integers:
        return self.rivals[1][self.rivals[0] == report]


def place_reports(records: Records, is_ours: Mask, member: int) -> Placing | None:
    """None if the fleet's units are no parts, and carry none that reports name. `member` is any that is in it today."""
    reports, hosts, named = records.reports, records.hosts, named_parts(records)
    unit, day = _within(reports.unit, reports.day, is_ours, hosts), reports.day
    hours, cycles = (
        np.where(unit == reports.unit, totals, np.nan) for totals in (reports.hours, reports.cycles)
    )
    by_serial = np.zeros(len(unit), bool)
    for part in named:
        found = np.where(unit < 0, _within(part.unit, day, is_ours, hosts), -1)
        unit = np.maximum(unit, found)
    # A report may give an engine's serial as its part's too.
    for part in reversed(named):
        is_it = (unit >= 0) & (unit == part.unit)
        hours, cycles = (
            np.where(is_it & np.isnan(own), given, own)
            for own, given in ((hours, part.hours), (cycles, part.cycles))
        )
        by_serial |= is_it & (unit != reports.unit)
    is_carried = (hosts.was_installed & is_ours).any()
    if not is_carried and not ((unit >= 0) & (unit != reports.unit)).any():
        return None

    models = records.unit_columns.values("model")
    is_carrier = np.zeros(len(is_ours), bool)
    is_carrier[hosts.with_hosts(np.flatnonzero(is_ours))] = True
    is_carrier[reports.unit[by_serial & (reports.unit >= 0)]] = True
    is_carrier &= ~is_ours
    is_like_a_carrier = among(models, models[is_carrier]) & np.isnan(records.units.first_reported) & ~is_ours

    # A serial of the same sort of part says where to look, and any other says nothing.
    sorts = np.array([(model or "")[:_LETTERS_OF_A_SORT].upper() for model in models], object)
    is_of_our_sort = among(sorts, sorts[is_ours | is_carrier])
    host, positions = reports.unit, reported_positions(records)
    for part in reversed(named):
        is_telling = pick(is_of_our_sort, part.unit, False)
        host, positions = np.where(is_telling, part.unit, host), np.where(is_telling, "", positions)
    is_open = unit < 0
    report, candidate, is_sure, is_elsewhere = _carried(
        np.where(is_open, host, -1), day, positions, is_ours, hosts
    )
    is_bare = np.bincount(hosts.carried(host, day)[0], minlength=len(host)) == 0
    is_on_a_carrier = pick(is_carrier, host, False) | pick(is_like_a_carrier, host, False) & is_bare
    is_unplaced = is_open & ~is_sure & ~is_elsewhere & is_on_a_carrier
    unit[report] = candidate
    unit[is_unplaced] = member
    _add_totals_by_position(records, is_sure, unit, hours, cycles)
    is_known = ~np.isfinite(pick(records.units.first_reported, host, 0.0))
    return Placing(
        replace(
            reports,
            unit=np.where(unit < 0, reports.unit, unit),
            hours=np.where(unit < 0, reports.hours, hours),
            cycles=np.where(unit < 0, reports.cycles, cycles),
        ),
        is_unplaced,
        (unit < 0) & ~is_known & ~is_elsewhere & (is_carried or by_serial.any()),
        is_carrier | is_like_a_carrier | hosts.was_installed,
        (report[is_unplaced[report]], candidate[is_unplaced[report]]),
    )


def _add_totals_by_position(records: Records, is_sure: Mask, unit: Integers, *totals: np.ndarray) -> None:
    """Totals of the engine belong to a unit that hangs on the aircraft itself, if no serial says otherwise."""
    reports = records.reports
    is_direct = is_sure & (records.hosts.host_on(np.maximum(unit, 0), reports.day) == reports.unit)
    for part in named_parts(records)[-1:]:
        if not part.has_serial.any():
            for own, given in zip(totals, (part.hours, part.cycles), strict=True):
                own[is_direct] = given[is_direct]


def _within(units: Integers, days: Integers, is_ours: Mask, hosts: Hosts) -> Integers:
    """Each unit if it is in the fleet, else the unit of the fleet that carried it on its day, else −1."""
    units = units.copy()
    while len(outside := np.flatnonzero(~pick(is_ours, units, True))):
        units[outside] = hosts.host_on(units[outside], days[outside])
    return units


def _carried(
    host: Integers, day: Integers, positions: Texts, is_ours: Mask, hosts: Hosts
) -> tuple[Integers, Integers, Mask, Mask]:
    """Pairs of a report and a unit of the fleet in its host; then which reports are sure, and which are not ours."""
    spans, reports = hosts.spans, len(host)
    report, span = hosts.carried(host, day)
    is_there = positions[report].astype(bool) & (spans.position[span] == positions[report])
    has_position = np.bincount(report[is_there], minlength=reports) > 0
    keep = is_there | ~has_position[report]
    report, unit = report[keep], spans.unit[span[keep]]
    found = [(report[:0], unit[:0])]
    while len(unit):
        found.append((report[is_ours[unit]], unit[is_ours[unit]]))
        report, unit = report[~is_ours[unit]], unit[~is_ours[unit]]
        pair, span = hosts.carried(unit, day[report])
        report, unit = report[pair], spans.unit[span]
    report, unit = (np.concatenate(each) for each in zip(*found, strict=True))
    count = np.bincount(report, minlength=reports)

    # Where hosts carry several, the only one on record need not be the one that failed.
    installed = spans.host[is_ours[spans.unit] & np.isinf(spans.removed) & (spans.host >= 0)]
    is_alone = np.zeros(reports, bool)
    if np.bincount(installed).max(initial=1) == 1:
        is_alone[report] = hosts.host_on(unit, day[report]) == host[report]
    return report, unit, (count == 1) & (has_position | is_alone), has_position & (count == 0)
