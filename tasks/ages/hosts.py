"""Which unit carried which, on any day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tasks.ages.unit_days import last_up_to, pick, unit_day
from warehouse.arrays import Integers, Mask
from warehouse.parts import Spans


def ranges(starts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """Every index from each start up to its end, with the number of the pair that it is from."""
    sizes = np.maximum(ends - starts, 0)
    pair = np.repeat(np.arange(len(starts)), sizes)
    return pair, np.arange(len(pair)) + (starts - (np.cumsum(sizes) - sizes))[pair]


@dataclass(frozen=True)
class Hosts:
    spans: Spans
    units: int
    """How many the roster has."""

    @cached_property
    def was_installed(self) -> Mask:
        return np.bincount(self.spans.unit, minlength=self.units) > 0

    @cached_property
    def depth(self) -> Integers:
        """0 for a unit that was never installed, and otherwise more than that of any of its hosts."""
        depth = np.zeros(self.units, np.int64)
        while (deeper := pick(depth, self.spans.host, 0) + 1 > depth[self.spans.unit]).any():
            np.maximum.at(depth, self.spans.unit[deeper], pick(depth, self.spans.host[deeper], 0) + 1)
        return depth

    def last_span(self, units: Integers, days: Any) -> Integers:
        """The last that began before each day, or −1."""
        return last_up_to(self._first_days, unit_day(units, days))

    def span_on(self, units: Integers, days: Any) -> Integers:
        """The span in which each unit flew on its day, or −1."""
        at = self.last_span(units, days)
        return np.where(pick(self.spans.removed, at, -np.inf) >= days, at, -1)

    def host_on(self, units: Integers, days: Any) -> Integers:
        return pick(self.spans.host, self.span_on(units, days), -1)

    def with_hosts(self, units: Integers) -> Integers:
        """These units, and all that have ever carried them."""
        wanted = np.zeros(self.units, bool)
        while len(units):
            wanted[units] = True
            hosts = self.spans.host[wanted[self.spans.unit] & (self.spans.host >= 0)]
            units = hosts[~wanted[hosts]]
        return np.flatnonzero(wanted)

    def carried(self, hosts: Integers, days: Integers) -> tuple[Integers, Integers]:
        """The spans directly on each host on its day, each with the number of that pair."""
        order, in_order = self._by_host
        pair, at = ranges(np.searchsorted(in_order, hosts), np.searchsorted(in_order, hosts, "right"))
        span = order[at]
        is_on = (self.spans.installed[span] < days[pair]) & (days[pair] <= self.spans.removed[span])
        is_on &= hosts[pair] >= 0
        return pair[is_on], span[is_on]

    @cached_property
    def _first_days(self) -> Integers:
        return unit_day(self.spans.unit, self.spans.installed + 1)

    @cached_property
    def _by_host(self) -> tuple[Integers, Integers]:
        order = np.argsort(self.spans.host, kind="stable")
        return order, self.spans.host[order]
