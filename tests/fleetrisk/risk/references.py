"""Slow, plain methods that share no code with the product."""

from functools import cache

import numpy as np


@cache
def _new_part(shape, span, steps):
    """The renewal equation by the trapezoid rule, one step at a time."""
    failed = -np.expm1(-(np.linspace(0, span, steps + 1) ** shape))
    mass = np.diff(failed)
    weights = (mass[:-1] + mass[1:])[::-1] / 2
    counts = np.zeros(steps + 1)
    for n in range(1, steps + 1):
        counts[n] = (failed[n] + weights[steps - n :] @ counts[1:n]) / (1 - mass[0] / 2)
    return counts


def _used_part(shape, age, span, steps):
    failed = -np.expm1(age**shape - (age + np.linspace(0, span, steps + 1)) ** shape)
    after = _new_part(shape, span, steps)[::-1]
    return failed[-1] + np.diff(failed) @ (after[:-1] + after[1:]) / 2


def renewals_on_grid(shape, age, span, steps=4000):
    """For a scale of 1. The error of two grids is extrapolated away."""
    fine, coarse = (_used_part(shape, age, span, each) for each in (steps, steps // 2))
    return fine + (fine - coarse) / (2 ** min(1 + shape, 2) - 1)


def fly(random, shape, scale, part_age, span, after_failure):
    """Flies an array of parts, event by event. Gives their failures and their ages at the end."""
    failures, age, left = (
        np.zeros(part_age.shape),
        part_age.copy(),
        np.broadcast_to(span, part_age.shape).copy(),
    )
    while (left > 0).any():
        wait = scale * ((age / scale) ** shape + random.exponential(size=age.shape)) ** (1 / shape) - age
        fails = wait < left
        step = np.minimum(wait, left)
        failures, age, left = failures + fails, age + step, left - step
        if after_failure == "renewed":
            age[fails] = 0
    return failures, age


def simulate_unit(random, shape, stretches, part_age, after_failure, trials):
    """`stretches` are (flying, scale, whether an overhaul ends it). Gives the failures in each trial."""
    total, age = np.zeros(trials), np.full(trials, float(part_age))
    for span, scale, overhauled in stretches:
        failures, age = fly(random, shape, scale, age, float(span), after_failure)
        total, age = total + failures, age * (not overhauled)
    return np.minimum(total, 1) if after_failure == "leaves" else total


def between_overhauls(age, flying, every):
    """The stretches of flying from `age`, cut at each multiple of `every`."""
    cuts = np.arange(age // every + 1, (age + flying) // every + 1) * every
    return np.diff([age, *cuts, age + flying])
