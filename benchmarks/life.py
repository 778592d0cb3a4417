"""Times `fleetrisk.life` beside surpyval and lifelines, which are no dependency of the product.

    pip install surpyval lifelines
    python -m benchmarks.life

Times are CPU seconds, the best of several runs. Memory is the peak that one call allocates.
"""

import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from fleetrisk import life
from fleetrisk.life.draws import TAILS
from fleetrisk.life.weibull import Floats, Weibull

SHAPE, RETIREMENT, RESAMPLES = 3.0, 60_000.0, 1000


@dataclass(frozen=True)
class Row:
    """Seconds and megabytes. The peer is the faster of those installed; None if there is none."""

    work: str
    seconds: float
    peak_mb: float
    goal: float
    peer: str | None = None
    peer_seconds: float | None = None
    peer_peak_mb: float | None = None

    @property
    def ratio(self) -> float | None:
        return None if self.peer_seconds is None else self.peer_seconds / self.seconds


def fleet(units: int) -> tuple[Floats, Floats]:
    """`lower` and `upper` for a fleet of mixed ages, of which exactly one unit in a hundred has failed."""
    random = np.random.default_rng(1)
    ages, lives = random.uniform(1000, 40_000, units), random.weibull(SHAPE, units)
    lives /= np.quantile(lives / ages, 0.01)
    return np.minimum(ages, lives), np.where(lives <= ages, lives, np.inf)


def _surpyval(lower: Floats, upper: Floats) -> Weibull:
    import surpyval

    model = surpyval.Weibull.fit(x=lower, c=np.isinf(upper).astype(int))
    return Weibull(model.beta, model.alpha)


def _lifelines(lower: Floats, upper: Floats) -> Weibull:
    from lifelines import WeibullFitter

    model = WeibullFitter().fit(lower, np.isfinite(upper))
    return Weibull(model.rho_, model.lambda_)


PEERS = {"surpyval": _surpyval, "lifelines": _lifelines}


def _seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    best, spent = np.inf, 0.0
    while spent < budget:
        calls, start = 0, time.process_time()
        # Some systems count CPU time in ticks of 16 ms.
        while (taken := time.process_time() - start) < 0.1:
            work()
            calls += 1
        best, spent = min(best, taken / calls), spent + taken
    return best


def _peak_mb(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _fit_row(units: int, goal: float) -> Row:
    data = fleet(units)
    ours = life.fit(*data)
    timings = []
    for name, peer in PEERS.items():
        if find_spec(name):
            if abs(peer(*data).shape / ours.shape - 1) > 0.01:
                raise RuntimeError(f"{name} and fleetrisk disagree on the shape for {units:,} units")
            timings.append((_seconds(lambda peer=peer: peer(*data)), name))
    work = f"`fleetrisk.life.fit`, {units:,} units, {ours.failures:,.0f} failures"
    seconds, peak = _seconds(lambda: life.fit(*data)), _peak_mb(lambda: life.fit(*data))
    if not timings:
        return Row(work, seconds, peak, goal)
    peer_seconds, name = min(timings)
    return Row(work, seconds, peak, goal, name, peer_seconds, _peak_mb(lambda: PEERS[name](*data)))


def _intervals_row(resamples: int) -> Row:
    """From a life table to bounds on the shape, the scale and the failures before retirement."""
    lower, upper = fleet(5000)
    flying = lower[np.isinf(upper)]

    def ours() -> object:
        fitted = life.fit(lower, upper)
        failures = fitted.plausible.of_units().failure_probability(flying, RETIREMENT).sum(axis=1)
        return (
            fitted.shape_bounds(0.9),
            fitted.scale_bounds(0.9),
            np.quantile(fitted.plausible.draws(failures), TAILS),
        )

    def bootstrap(times: int) -> object:
        random, found = np.random.default_rng(2), []
        for _ in range(times):
            rows = random.integers(len(lower), size=len(lower))
            fitted = _surpyval(lower[rows], upper[rows])
            found.append((fitted.shape, fitted.scale, fitted.failure_probability(flying, RETIREMENT).sum()))
        return np.quantile(found, TAILS, axis=0)

    measured = "The intervals of one case", _seconds(ours), _peak_mb(ours), 500
    if not find_spec("surpyval"):
        return Row(*measured)
    peer = f"a {RESAMPLES:,}-fold bootstrap with surpyval"
    if resamples != RESAMPLES:
        peer += f", scaled up from {resamples} folds"
    seconds = _seconds(lambda: bootstrap(resamples)) * RESAMPLES / resamples
    return Row(*measured, peer, seconds, _peak_mb(lambda: bootstrap(3)))


def rows(resamples: int = RESAMPLES) -> list[Row]:
    """Fewer `resamples` make a quicker run, in which the bootstrap's time is scaled up."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [_fit_row(5000, 100), _fit_row(1_000_000, 15), _intervals_row(resamples)]


def main() -> None:
    print(
        "| Work | Time | Peak memory | Beside | Its time | Its memory | Ratio | Goal |\n" + "| --- " * 8 + "|"
    )
    for row in rows():
        peer = "not installed | | |"
        if row.peer_seconds:
            peer = f"{row.peer} | {row.peer_seconds * 1e3:,.0f} ms | {row.peer_peak_mb:.1f} MB"
            peer += f" | {row.ratio:,.0f}"
        print(f"| {row.work} | {row.seconds * 1e3:.3g} ms | {row.peak_mb:.1f} MB | {peer} | {row.goal:g} |")


if __name__ == "__main__":
    main()
