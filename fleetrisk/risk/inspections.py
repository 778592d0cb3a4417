"""The share of cracks that inspections miss, as it changes with a unit's flying.

A crack that turns critical at some point can be found by each inspection in the `to_critical` before it. So the
share that is missed is Π(1 − p) over those inspections, and changes only where one is made or lapses.
"""

from dataclasses import dataclass, replace
from math import ceil, log
from typing import Any, Self

import numpy as np

from fleetrisk.life.weibull import Floats

# Past this many inspections of one unit, the share is taken at its mean over an interval.
_EXACT_INSPECTIONS = 128
_GROWTH_OF_STEPS = 1.02
# Of an interval. An inspection and a lapse that coincide may be this far apart by rounding.
_ROUNDING = 1e-7
_NEVER = 1e300


def missed_share(to_critical: float, inspect_every: float, detection: float) -> float:
    """That every inspection misses a crack, once they have run for `to_critical`: (1 − p)^k (1 − f·p).

    The crack meets k inspections for certain, and one more with probability f.

    >>> missed_share(to_critical=7_500, inspect_every=3_000, detection=0.5)
    0.1875
    """
    certain, one_more = divmod(min(to_critical / inspect_every, 1e300), 1)
    return (1 - detection) ** certain * (1 - one_more * detection)


@dataclass(frozen=True)
class Stretches:
    """Each unit's flying from today, cut where the share changes. A row is a stretch, and a column a unit."""

    starts: Floats
    ends: Floats
    missed: Floats
    most_missed: Floats
    """The highest share within the stretch; zero for one of no length."""


@dataclass(frozen=True)
class Inspections:
    every: float
    to_critical: float
    detection: float
    wait: Any = 0.0
    """Each unit's flying from when the plan reaches it to its next inspection."""
    on_record: Floats | None = None
    """A column for each unit: its flying from today to each clear inspection, so negative. NaN fills the rest."""

    def take(self, units: Any) -> Self:
        wait = self.wait[units] if np.ndim(self.wait) else self.wait
        return replace(
            self, wait=wait, on_record=None if self.on_record is None else self.on_record[:, units]
        )

    def stretches(self, reached: Floats, flown: Floats) -> Stretches:
        """For units that the plan reaches after this flying, and that fly so much in all."""
        first = np.minimum(reached + self.wait, _NEVER)
        offsets, mean, most = self._after_first(float(np.max(flown - first, initial=0)))
        made = (
            np.zeros((0, len(first)))
            if self.on_record is None
            else np.nan_to_num(self.on_record, nan=-_NEVER)
        )
        cuts = np.vstack([np.zeros(len(first)), first + offsets[:, None], made, made + self.to_critical])
        starts = np.sort(np.maximum(cuts, 0), axis=0)
        ends = np.vstack([starts[1:], np.full(len(first), np.inf)])
        inside = starts + np.minimum(ends - starts, _ROUNDING * self.every) / 2
        step = np.searchsorted(offsets, inside - first, side="right")
        recorded = np.ones_like(starts)
        for each in made:
            recorded *= np.where((each <= inside) & (inside < each + self.to_critical), 1 - self.detection, 1)
        has_length = ends - starts > _ROUNDING * self.every
        return Stretches(
            starts,
            ends,
            np.append(1, mean)[step] * recorded,
            np.append(1, most)[step] * recorded * has_length,
        )

    def _after_first(self, span: float) -> tuple[Floats, Floats, Floats]:
        """The flying after the first inspection at which the share changes, and its mean and highest from there."""
        certain, left = divmod(self.to_critical / self.every + _ROUNDING, 1)
        settled = max(certain + 1, _EXACT_INSPECTIONS)
        # Where a crack meets very many, later steps span several, at the share of their first.
        longer_steps = np.arange(ceil(log(settled / _EXACT_INSPECTIONS, _GROWTH_OF_STEPS)))
        made = np.unique(
            np.append(
                np.arange(_EXACT_INSPECTIONS), np.floor(_EXACT_INSPECTIONS * _GROWTH_OF_STEPS**longer_steps)
            )
        )
        lapses = np.arange(certain, settled) + left - _ROUNDING if left > 2 * _ROUNDING else np.zeros(0)
        intervals = np.unique(np.concatenate([made, lapses]))
        met = np.floor(intervals + _ROUNDING) - np.maximum(
            np.floor(intervals - certain - left + 3 * _ROUNDING), -1
        )
        shares = (1 - self.detection) ** met
        offsets = np.append(intervals, settled) * self.every
        mean = np.append(shares, missed_share(self.to_critical, self.every, self.detection))
        most = np.append(shares, (1 - self.detection) ** certain)
        return offsets[offsets <= span], mean[offsets <= span], most[offsets <= span]
