"""The ages of units that fly with their hosts. They are worked out for each case's fleet, and not stored."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tasks.ages.age_series import AgeSeries, trace
from tasks.ages.fleet_ages import RATE_WINDOW_DAYS, ClockAges, FleetAges
from tasks.ages.flown import Flown
from tasks.ages.host_flying import HostFlying
from tasks.ages.hosts import Hosts, ranges
from tasks.ages.oddities import GAP_DAYS
from tasks.ages.readings import distinct_readings
from tasks.ages.tracing import CLOCKS, flown_on_clock, readings_on_clock
from tasks.ages.unit_days import day_number, day_of, merged, month_of, pick, starts, unit_day, unit_of
from warehouse.ages import Amounts, Totals
from warehouse.arrays import Floats, Integers, Mask
from warehouse.parts import Spans

# With more than this, the months before the last year are taken several at a time.
_MOST_MONTHS = 1_000_000
_LONGEST_LAG_DAYS = 92


@dataclass(frozen=True)
class HostedAges:
    """Stands in for `FleetAges`. `units` are worked out anew, and their hosts are among them or in `stored`."""

    stored: FleetAges
    hosts: Hosts
    units: Integers
    amounts: Amounts
    totals: Totals
    event_days: Integers
    in_service: Floats
    today: int

    @cached_property
    def clocks(self) -> dict[str, ClockAges]:
        return {clock: self._followed(self.stored.clocks[clock], clock, self.event_days) for clock in CLOCKS}

    def around(self, day: date, clock: str) -> ClockAges:
        if day_number(day) > self.today:
            return self.clocks[clock]
        days = np.append(self.event_days, unit_day(self.units, day_number(day)))
        return self._followed(self.stored.around(day, clock), clock, days)

    def _followed(self, stored: ClockAges, clock: str, days: Integers) -> ClockAges:
        hosts, depth = self.hosts, self.hosts.depth[self.units]
        spans = hosts.spans[np.isin(hosts.spans.unit, self.units)]
        days = self._passed_to_hosts(spans, np.append(days, unit_day(self.totals.unit, self.totals.day)))
        kept = ~np.isin(unit_of(stored.series.unit_days), self.units)
        set_aside = [each for each in stored.set_aside if each.unit not in self._followed_units]
        ages = ClockAges(stored.series[kept], set_aside, stored.overlapping)
        is_unrecorded = np.zeros(hosts.units, bool)
        is_unrecorded[np.setdiff1d(stored.with_gaps, self.units)] = True
        for level in np.unique(depth):
            units = self.units[depth == level]
            own = spans[np.isin(spans.unit, units)]
            flying = HostFlying.of(ages, own.host, self.in_service, clock, self.today)
            is_unrecorded[own.unit[self._is_uncovered(own, flying) | is_unrecorded[own.host]]] = True
            flown = _larger_each_month(
                self._flown_with_hosts(own, flying, days),
                flown_on_clock(self.amounts[np.isin(self.amounts.unit, units)], clock),
            )
            totals = readings_on_clock(self.totals[np.isin(self.totals.unit, units)], clock)
            traced = trace(self._off_wing(flown, units, days), distinct_readings(*totals), clock)
            series = AgeSeries.stacked(ages.series, traced.series)
            series = series[np.argsort(series.unit_days, kind="stable")]
            ages = ClockAges(series, ages.set_aside + traced.set_aside, stored.overlapping)
        hosted = self.units[depth > 0]
        return ClockAges(ages.series, ages.set_aside, ages.overlapping, hosted, hosted[is_unrecorded[hosted]])

    @cached_property
    def _followed_units(self) -> set[int]:
        return set(self.units.tolist())

    def _passed_to_hosts(self, spans: Spans, days: Integers) -> Integers:
        """A host that is itself carried needs an age wherever its parts do."""
        ended = spans[np.isfinite(spans.removed) & (spans.host >= 0)]
        begun = spans[spans.host >= 0]
        found = [days, unit_day(begun.host, begun.installed), unit_day(ended.host, ended.removed)]
        passed = merged(*found)
        while len(passed):
            host = self.hosts.host_on(unit_of(passed), day_of(passed))
            found.append(passed := merged(unit_day(host, day_of(passed))[host >= 0]))
        return merged(*found)

    def _is_uncovered(self, spans: Spans, flying: HostFlying) -> Mask:
        end = np.fmin(spans.removed, self.today)
        first, last = flying.first_day[spans.host], flying.last_day[spans.host]
        is_covered = (first <= spans.installed + GAP_DAYS) & (last >= end - _LONGEST_LAG_DAYS)
        is_covered &= (last > first) | (end - spans.installed <= GAP_DAYS)
        return (end > spans.installed) & ~(is_covered & (spans.host >= 0))

    def _flown_with_hosts(self, spans: Spans, flying: HostFlying, days: Integers) -> Flown:
        spans = spans[(spans.host >= 0) & ~np.isnan(flying.first_day[spans.host])]
        # A unit that is still installed is known only as far as its host is.
        known_to = np.maximum(flying.last_day[spans.host], spans.installed)
        end = np.where(np.isfinite(spans.removed), spans.removed, known_to).astype(np.int64)

        def within(unit_days: Integers, units: Integers) -> tuple[Integers, Integers]:
            first = np.searchsorted(unit_days, unit_day(units, spans.installed), "right")
            return first, np.searchsorted(unit_days, unit_day(units, end))

        months = month_of(flying.unit_days)
        marks = flying.unit_days[np.roll(starts(months), -1)]
        first, last = within(marks, spans.host)
        if (at_a_time := int(np.maximum(last - first, 0).sum()) // _MOST_MONTHS + 1) > 1:
            month = day_of(marks).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
            marks = marks[(month % at_a_time == 0) | (day_of(marks) >= self.today - RATE_WINDOW_DAYS)]
        of_host, at_mark = ranges(*within(marks, spans.host))
        of_unit, at_day = ranges(*within(days, spans.unit))
        each = np.arange(len(spans))
        points = merged(
            unit_day(each, spans.installed),
            unit_day(of_host, day_of(marks[at_mark])),
            unit_day(of_unit, day_of(days[at_day])),
            unit_day(each, end),
        )
        span, day = unit_of(points), day_of(points)
        through = flying.through(spans.host[span], day) if len(span) else span
        amounts = np.where(starts(span), 0, np.diff(through, prepend=0))
        return _summed(unit_day(spans.unit[span], day), amounts)

    def _off_wing(self, flown: Flown, units: Integers, days: Integers) -> Flown:
        """A unit with no log of its own is as old on any later day as when it came off."""
        own, spans = self.amounts, self.hosts.spans
        units = np.setdiff1d(units, own.unit[self.hosts.span_on(own.unit, own.day) < 0])
        days = np.append(days[np.isin(unit_of(days), units)], unit_day(units, self.today))
        came_off = self.hosts.last_span(unit_of(days), day_of(days))
        removed = pick(spans.removed, came_off, np.inf)
        days, removed = (
            each[(removed < day_of(days)) & (day_of(days) <= self.today)] for each in (days, removed)
        )
        # Where its last host has no records, its age at removal is not known either.
        days = days[np.isin(unit_day(unit_of(days), removed), flown.unit_days)]
        return _summed(
            np.append(flown.unit_days, days), np.append(flown.amounts, np.zeros(len(days), np.int64))
        )


def _summed(unit_days: Integers, amounts: Integers) -> Flown:
    order = np.argsort(unit_days, kind="stable")
    first = np.flatnonzero(starts(unit_days[order]))
    sums = np.add.reduceat(amounts[order], first) if len(first) else amounts
    return Flown(unit_days[order][first], sums, unit_days[:0])


def _larger_each_month(with_hosts: Flown, own: Flown) -> Flown:
    """A unit's own log and its hosts' tell of the same flying."""
    if not len(own.unit_days):
        return with_hosts
    unit_days = np.append(with_hosts.unit_days, own.unit_days)
    amounts = np.append(with_hosts.amounts, own.amounts)
    is_own = np.arange(len(unit_days)) >= len(with_hosts.unit_days)
    month = np.unique(month_of(unit_days), return_inverse=True)[1]
    own_is_larger = np.bincount(month, np.where(is_own, amounts, -amounts))[month] > 0
    return _summed(unit_days, amounts * (is_own == own_is_larger))
