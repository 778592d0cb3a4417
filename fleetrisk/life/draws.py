"""Equally likely draws that are the same on every run: evenly spaced quantiles in a fixed order."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

DRAWS = 4000

SCORES = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
"""The standard normal quantile of each draw, ascending."""

CONFIDENCE = 0.9
"""Of the interval around every risk, coefficient and forecast."""

TAILS = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2


@lru_cache(maxsize=256)
def ordering(family: str, stream: int) -> NDArray[np.intp]:
    """A shuffle of the draws. Any two that differ in `family` or `stream` are independent."""
    # Unlike Generator, RandomState gives the same numbers in every release of NumPy.
    return np.random.RandomState([*family.encode(), stream]).permutation(DRAWS)
