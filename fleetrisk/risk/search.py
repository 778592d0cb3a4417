"""Finding the whole number at which a risk crosses its guideline."""

from collections.abc import Callable
from math import exp, inf, log, sqrt

from fleetrisk.risk.metric import exceeds

_SECANT_STEPS = 8


def last_passing(excess: Callable[[int], float], passing: int, failing: int, guess: int | None = None) -> int:
    """A number that passes while the next one towards `failing` does not. Neither end is tried.

    `excess` is a risk over its guideline. Risks are near to powers of time, so a secant through their
    logarithms finds the crossing in a few steps; halving takes over where it does not.

    >>> last_passing(lambda days: days**2 / 1000, 0, 10_000)
    31
    """
    tried: list[tuple[float, float]] = []
    slope = 1.0 if failing > passing else -1.0
    aim = float(guess or 0)
    steps = 0
    while abs(failing - passing) > 1:
        low, high = sorted((passing, failing))
        if steps > _SECANT_STEPS or not (aim > 0 and low - 1 <= aim <= high + 1):
            aim = sqrt(max(low, 1) * high)
        number = min(max(round(aim), low + 1), high - 1)
        ratio = excess(number)
        passing, failing = (passing, number) if exceeds(ratio) else (number, failing)
        steps, aim = steps + 1, 0.0
        if 0 < ratio < inf:
            tried.append((log(number), log(ratio)))
            if len(tried) > 1 and tried[-1][0] != tried[-2][0]:
                slope = (tried[-1][1] - tried[-2][1]) / (tried[-1][0] - tried[-2][0])
            aim = exp(min(tried[-1][0] - tried[-1][1] / slope, 700)) if slope else 0.0
    return passing
