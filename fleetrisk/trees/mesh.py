"""Steps of time for a chain whose rates vary, and the limit as the steps shrink."""

from collections.abc import Callable, Iterable

import numpy as np

from fleetrisk.trees.errors import too_large
from fleetrisk.trees.lives import Floats, Life

SPANS_PER_RISE = 4
MAX_STEPS = 4_096
WORST_ERROR = 1e-3
"""A result whose relative error is still above this at `MAX_STEPS` is refused."""


def extrapolated(
    solve: Callable[[Floats], Floats], lives: Iterable[Life], hours: float, tolerance: float
) -> tuple[Floats, float]:
    """What `solve` tends to as its steps are halved, and the largest relative error left in that.

    Holding each rate at its mean over a step errs as the step squared, which Richardson's method removes.
    The error is the change that the last halving made.
    """
    knots = _knots(lives, hours)
    coarse, fine = solve(_divided(knots, 1)), solve(_divided(knots, 2))
    parts, estimate = 2, (4 * fine - coarse) / 3
    while True:
        parts *= 2
        coarse, fine = fine, solve(_divided(knots, parts))
        previous, estimate = estimate, (4 * fine - coarse) / 3
        scale = np.maximum(np.maximum(estimate, fine), np.finfo(float).tiny)
        error = float(np.max(np.abs(estimate - previous) / scale))
        is_last = 2 * parts * len(knots) > MAX_STEPS
        if error <= tolerance or (is_last and error <= WORST_ERROR):
            return np.clip(estimate, 0, 1), error
        if is_last:
            raise too_large(f"{MAX_STEPS:,} steps of time")


def _knots(lives: Iterable[Life], hours: float) -> Floats:
    """Times between which no event takes more than a part of its chance of failing, wherever that lies."""
    grid = hours * np.union1d(np.geomspace(1e-30, 1, 900), np.linspace(0, 1, 200))
    rise = np.diff(np.cbrt(grid / hours))
    for life in lives:
        failed = life.chances(grid[:, None])[0].mean(axis=1) if life.ages else np.zeros(1)
        if failed[-1] > 0:
            rise = np.maximum(rise, np.diff(failed / failed[-1]))
    progress = np.concatenate([[0], np.cumsum(rise)])
    spans = int(np.ceil(SPANS_PER_RISE * progress[-1]))
    return np.interp(np.linspace(0, progress[-1], spans + 1)[1:], progress, grid)


def _divided(knots: Floats, parts: int) -> Floats:
    """Steps shrink towards time zero, where a rate may be infinite."""
    first = knots[0] * np.linspace(0, 1, 2 * parts + 1) ** 4
    rest = np.geomspace(knots[:-1], knots[1:], parts + 1, axis=1)[:, 1:]
    return np.concatenate([first, rest.ravel()])
