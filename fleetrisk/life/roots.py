"""Newton's method in one unknown, kept safe by bisection."""

import math
from collections.abc import Callable


def find_root(
    step_from: Callable[[float], float], start: float, low: float, high: float, tolerance: float = 1e-10
) -> float:
    """The root between `low` and `high`, or the limit beyond which it lies.

    `step_from(x)` proposes a move towards the root. Only its sign need be right.
    """
    limits = low, high
    x, last, before_last = min(max(start, low), high), math.inf, math.inf
    while abs(step := step_from(x)) > tolerance:
        low, high = (x, high) if step > 0 else (low, x)
        if high - low <= tolerance:
            return limits[0] if low == limits[0] else limits[1] if high == limits[1] else x
        enclosed = low != limits[0] and high != limits[1]
        stalling = abs(step) > before_last / 2
        if stalling and not enclosed:
            step = math.copysign(max(abs(step), 2 * last), step)
        if not low < x + step < high or (stalling and enclosed):
            step = (low + high) / 2 - x
        x, last, before_last = x + step, abs(step), last
    return x
