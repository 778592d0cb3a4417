"""How often `excess_failures` is raised, and how soon: `python -m benchmarks.alarms`.

A programme lasts five years and is looked at every night. Its baseline is fitted to simulated failures too.
"""

from functools import cache

import numpy as np

from fleetrisk.risk import most_unalarming

PROGRAMMES = 4_000
MONTHS = 60
FLEETS = ((2, 1), (10, 2), (10, 10), (50, 10))
"""The failures that the true life gives before the baseline, and in each year after it."""


def months_to_alarm(
    before: float, yearly: float, multiple: float, programmes: int, seed: int = 0
) -> np.ndarray:
    """Infinite where there is none. Odds only rise at a failure, so those days stand for every night."""
    random, threshold = np.random.default_rng(seed), cache(most_unalarming)
    found = np.full(programmes, np.inf)
    for number in range(programmes):
        failures = max(int(random.poisson(before)), 1)
        months = np.sort(random.uniform(0, MONTHS, random.poisson(multiple * yearly * MONTHS / 12)))
        for observed, month in enumerate(months, 1):
            # Down to three digits, which can only bring an alarm forward.
            expected = float(f"{failures / before * yearly * month / 12 * 0.995:.3g}")
            if observed > threshold(expected, failures):
                found[number] = month
                break
    return found


if __name__ == "__main__":
    print(
        "| Failures before | A year after | False alarms | Threefold: caught | Median months |\n"
        + "| --- " * 5
        + "|"
    )
    for before, yearly in FLEETS:
        usual, worse = (months_to_alarm(before, yearly, multiple, PROGRAMMES) for multiple in (1, 3))
        median = "over 60" if np.isinf(middle := np.median(worse)) else f"{middle:.0f}"
        print(
            f"| {before} | {yearly} | {np.isfinite(usual).mean():.1%} | {np.isfinite(worse).mean():.0%} | {median} |"
        )
