"""The hazard coefficient (AC 39-8's hazard ratio): the share of events that reach a hazard level."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, ndtr

from fleetrisk.life.draws import SCORES, TAILS, ordering
from fleetrisk.life.weibull import Floats


@dataclass(frozen=True)
class HazardCoefficient:
    """`at_or_above` of `events` graded events reached the level. Bounds are a 90% interval.

    >>> HazardCoefficient(events=70, at_or_above=0).value == 1 / 71
    True
    """

    events: int
    at_or_above: int

    def __post_init__(self) -> None:
        if not 0 <= self.at_or_above <= self.events:
            raise ValueError(f"at_or_above must be from 0 to events ({self.events}), not {self.at_or_above}.")

    @property
    def assumed(self) -> bool:
        """No event has reached the level, so the next is assumed to."""
        return self.at_or_above == 0

    @property
    def value(self) -> float:
        return 1 / (self.events + 1) if self.assumed else self.at_or_above / self.events

    @property
    def lower(self) -> float:
        return float(self._quantiles(TAILS)[0])

    @property
    def upper(self) -> float:
        return float(self._quantiles(TAILS)[1])

    def draws(self, stream: int = 0) -> Floats:
        """Equally likely values, independent of other streams and of every life's draws."""
        return _ascending_draws(self)[ordering("hazard coefficient", stream)]

    def _quantiles(self, probabilities: Floats) -> Floats:
        """Jeffreys' beta distribution, but for the two ends, where it would leave out the value itself."""
        if self.events == 0:
            return np.ones_like(probabilities)
        if self.assumed:
            # The upper bound is then the exact binomial one, and the mean is the assumed value.
            return betaincinv(1, self.events, probabilities)
        if self.at_or_above == self.events:
            # The mid-p distribution, half of which is at 1.
            return np.minimum(2 * probabilities, 1) ** (1 / self.events)
        return betaincinv(self.at_or_above + 0.5, self.events - self.at_or_above + 0.5, probabilities)


@lru_cache(maxsize=256)
def _ascending_draws(coefficient: HazardCoefficient) -> Floats:
    # Inverting the beta distribution at every draw would take longer than the rest of a case.
    scores = np.linspace(-3.7, 3.7, 149)
    return np.exp(np.interp(SCORES, scores, np.log(coefficient._quantiles(ndtr(scores)))))
