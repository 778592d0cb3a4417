"""Draws of random mean lives. They are evenly spread and the same every time, so no flag flickers."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count, islice
from math import isqrt

import numpy as np

from fleetrisk.trees.lives import Floats, Life
from fleetrisk.trees.model import FaultTree

SAMPLES = 16_384


def drawn_lives(tree: FaultTree, names: Iterable[str], samples: int = SAMPLES) -> dict[str, Life]:
    """The lives of those events that have an `mtbf_cv`, each mean drawn from a normal cut off at zero."""
    random = [name for name in names if tree.events[name].mtbf_cv]
    if not random:
        return {}
    from scipy.special import ndtr, ndtri

    lives = {}
    for name, base in zip(random, _primes(len(random)), strict=True):
        event = tree.events[name]
        negative = ndtr(-1 / event.mtbf_cv)
        scores = ndtri(negative + (1 - negative) * _halton(base, samples))
        lives[name] = event.life.stretched(np.maximum(1 + event.mtbf_cv * scores, 1e-12))
    return lives


def _primes(how_many: int) -> Iterable[int]:
    return islice((n for n in count(2) if all(n % d for d in range(2, isqrt(n) + 1))), how_many)


@lru_cache(maxsize=64)
def _halton(base: int, samples: int) -> Floats:
    """One coordinate of the Halton sequence, its digits shuffled. Any first part of it is even too."""
    generator = np.random.RandomState(base)
    points, cell = np.zeros(1), 1.0
    while len(points) < samples:
        cell /= base
        digits = generator.permutation(base)[: -(-samples // len(points))]
        points = (points + cell * digits[:, None]).ravel()
    return points[:samples] + cell / 2
