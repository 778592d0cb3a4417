"""Which of many kinds of event are becoming more frequent."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc

FALSE_ALARMS = 0.05
"""The probability that any group at all is marked, when every rate is steady."""


@dataclass(frozen=True)
class Rises:
    p_value: NDArray[np.float64]
    """Of each group, as if it alone had been tried."""
    p_adjusted: NDArray[np.float64]
    """Allowing for the number of groups; 1 for a group with too few events ever to be marked."""
    rising: NDArray[np.bool_]


def rising_rates(
    recent: ArrayLike, earlier: ArrayLike, recent_share: ArrayLike, false_alarms: float = FALSE_ALARMS
) -> Rises:
    """Compares each group's counts in two periods. `recent_share` is the later period's share of the exposure.

    At a steady rate, and given the total, the recent count is binomial: the p-value is its exact upper tail.

    >>> rising_rates(recent=[12, 3], earlier=[4, 9], recent_share=0.25).rising.tolist()
    [True, False]
    """
    count = np.asarray(recent, np.int64)
    total = count + np.asarray(earlier, np.int64)
    share = np.broadcast_to(np.asarray(recent_share, float), count.shape)
    if not ((count >= 0) & (total >= count) & (share >= 0) & (share <= 1)).all():
        raise ValueError("Counts cannot be negative, and a share of the exposure is from 0 to 1.")
    p_value = np.where(count > 0, bdtrc(np.maximum(count - 1, 0), total, share), 1.0)
    tried = _worth_trying(share**total, false_alarms)
    p_adjusted = np.ones(count.shape)
    p_adjusted[tried] = _holm(p_value[tried])
    return Rises(p_value, p_adjusted, p_adjusted <= false_alarms)


def _worth_trying(least_p: NDArray[np.float64], false_alarms: float) -> NDArray[np.bool_]:
    """Tarone's rule: a group too small ever to be marked need not count against the others.

    It looks only at the totals, on which the test is conditional, so the false alarms stay as stated.
    """
    tries = np.arange(1, len(least_p) + 2)
    able = np.searchsorted(np.sort(least_p), false_alarms / tries, side="right")
    return least_p <= false_alarms / tries[able <= tries][0]


def _holm(p_values: NDArray[np.float64]) -> NDArray[np.float64]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
