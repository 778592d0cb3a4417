"""How long reports take to arrive."""

from dataclasses import dataclass

import numpy as np

from fleetrisk.life.weibull import Floats
from warehouse.arrays import Integers

FEWEST_DELAYS = 10


@dataclass(frozen=True)
class Arrivals:
    cut_off: int
    """The last day on which a report could have arrived."""
    within: Floats
    """The share of reports that arrive within 0, 1, 2... days. The last is 1."""

    def share_in(self, days: Integers) -> Floats:
        """Of the reports on each day's events, the share that has arrived."""
        waited = self.cut_off - days
        return np.where(waited < 0, 0, self.within[waited.clip(0, len(self.within) - 1)])


def arrivals_of(happened: Integers, reported: Integers, cut_off: int) -> Arrivals:
    """The reverse-time product-limit estimate (Lagakos et al. 1988), since a recent event shows only a short delay.

    G(x) = Π over s > x of (1 − n/N), where n delays are s, and N are at most s and could have been seen at s.
    """
    delays, longest_seen = reported - happened, cut_off - happened
    ending = np.bincount(delays)
    so_far = ending.cumsum()
    too_recent = np.bincount(np.minimum(longest_seen + 1, len(ending)), minlength=len(ending) + 1).cumsum()[
        :-1
    ]
    comparable = so_far - too_recent
    # With no shorter delay to compare, as when all came on one day, a factor of zero would discard all the flying.
    shorter = np.where(comparable > ending, 1 - ending / np.maximum(comparable, 1), 1)
    within = np.append(np.cumprod(shorter[:0:-1])[::-1], 1)
    return Arrivals(cut_off, np.minimum(within, so_far / len(delays)))
