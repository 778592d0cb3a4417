"""How many of the survivors will fail, allowing for chance and for the fit's uncertainty."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from fleetrisk.life.plausible import PlausibleLives
from fleetrisk.life.table import LifeTable
from fleetrisk.life.weibull import Floats, Weibull


@dataclass(frozen=True)
class Prediction:
    """The failures expected under the fitted life, and whole numbers between which the count should fall."""

    expected: float
    lower: int
    upper: int


def predict(
    table: LifeTable, fitted: PlausibleLives, lives: PlausibleLives, span: float, confidence: float
) -> Prediction:
    (expected,), _ = _moments(table, fitted, span)
    means, squares = _moments(table, lives, span)
    # Each scenario's count is taken as the binomial with its mean and variance: exact for units of one age.
    chance = np.clip(lives.draws(squares / np.maximum(means, 1e-300)), 1e-12, 1)
    trials = lives.draws(means) / chance

    def at_most(failures: int) -> float:
        spare = trials - failures
        return float(
            np.where(spare > 1e-6, betainc(np.maximum(spare, 1e-6), failures + 1, 1 - chance), 1).mean()
        )

    survivors = int(np.ceil(table.count[~table.failed].sum()))
    possible = range(min(survivors, int(2 * means.max()) + 50))
    lower, upper = (bisect_left(possible, (1 + side * confidence) / 2, key=at_most) for side in (-1, 1))
    return Prediction(float(expected), min(lower, int(expected)), upper)


def _moments(table: LifeTable, lives: PlausibleLives, span: float) -> tuple[Floats, Floats]:
    """Σ p and Σ p² over the survivors, a scenario at a time so that memory stays that of the table."""
    alive = ~table.failed
    ages, count, offsets = table.lower[alive], table.count[alive], table.covariates[alive] - lives.centre
    means, squares = np.empty((2, len(lives)))
    for scenario, (shape, scale) in enumerate(zip(lives.shapes, lives.scales, strict=True)):
        life = Weibull(shape, scale)
        if table.names:
            life = life.with_hazard_ratio(offsets @ lives.coefficients[scenario])
        chance = life.failure_probability(ages, ages + span)
        means[scenario], squares[scenario] = count @ chance, count @ chance**2
    return means, squares
