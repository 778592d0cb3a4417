"""How basic events fail. A parameter is a number, or an array with one entry for each sample."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Samples = float | Floats


class Life:
    """Subclass it for another distribution. `hours` is a column; results have a column for each sample."""

    @property
    def has_constant_rate(self) -> bool:
        return False

    @property
    def ages(self) -> bool:
        """False for an event that has failed at the start of the mission or never will."""
        return True

    def cumulative_hazard(self, hours: Floats) -> Floats:
        """H from the start of the mission."""
        raise NotImplementedError

    def chances(self, hours: Floats) -> tuple[Floats, Floats]:
        """The probabilities of having failed and of working, each to full relative accuracy."""
        hazard = self.cumulative_hazard(hours)
        return -np.expm1(-hazard), np.exp(-hazard)

    def stretched(self, factor: Samples) -> Self:
        """The same life with its mean multiplied by `factor`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Fixed(Life):
    """Failed from the start of the mission with this probability, else never."""

    probability: Samples

    @property
    def has_constant_rate(self) -> bool:
        return True

    @property
    def ages(self) -> bool:
        return False

    def cumulative_hazard(self, hours: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-self.chances(hours)[0])

    def chances(self, hours: Floats) -> tuple[Floats, Floats]:
        failed = self.probability + np.zeros_like(hours)
        return failed, 1 - failed


@dataclass(frozen=True)
class Exponential(Life):
    rate: Samples

    @property
    def has_constant_rate(self) -> bool:
        return True

    def cumulative_hazard(self, hours: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.rate * hours

    def stretched(self, factor: Samples) -> Self:
        return replace(self, rate=self.rate / factor)


@dataclass(frozen=True)
class AgedWeibull(Life):
    """A part that has survived to `age` when the mission starts."""

    shape: Samples
    scale: Samples
    age: float = 0.0

    @property
    def has_constant_rate(self) -> bool:
        return bool(np.all(self.shape == 1))

    def cumulative_hazard(self, hours: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            at_end = ((self.age + hours) / self.scale) ** self.shape
            # H(b) − H(a) = H(b)(1 − (a/b)^β) keeps its digits when the mission is short.
            share = -np.expm1(-self.shape * np.log1p(hours / self.age)) if self.age else 1.0
            return np.where(hours > 0, at_end * share, 0.0)

    def stretched(self, factor: Samples) -> Self:
        return replace(self, scale=self.scale * factor)


@dataclass(frozen=True)
class Lognormal(Life):
    """σ² = ln(1 + cv²). The part has survived to `age` when the mission starts."""

    mean: Samples
    cv: float
    age: float = 0.0

    def cumulative_hazard(self, hours: Floats) -> Floats:
        from scipy.special import log_ndtr

        hazard = -log_ndtr(-self._score(self.age + hours))
        return np.maximum(hazard + log_ndtr(-self._score(self.age)), 0) if self.age else hazard

    def chances(self, hours: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr

        if self.age:
            return super().chances(hours)
        score = self._score(hours)
        tail = ndtr(-np.abs(score))
        return np.where(score < 0, tail, 1 - tail), np.where(score < 0, 1 - tail, tail)

    def _score(self, age: Samples) -> Floats:
        variance = np.log1p(self.cv * self.cv)
        with np.errstate(divide="ignore"):
            return (np.log(age) - np.log(self.mean) + variance / 2) / np.sqrt(variance)

    def stretched(self, factor: Samples) -> Self:
        return replace(self, mean=self.mean * factor)


@dataclass(frozen=True)
class Erlang(Life):
    """Fails after `phases` stages, each left at `rate`."""

    rate: Samples
    phases: int

    def cumulative_hazard(self, hours: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc

        return hazard_of(gammainc(self.phases, self.rate * hours), gammaincc(self.phases, self.rate * hours))

    def stretched(self, factor: Samples) -> Self:
        return replace(self, rate=self.rate / factor)


def hazard_of(failed: Floats, working: Floats) -> Floats:
    """The cumulative hazard, from whichever probability holds more digits of it."""
    tiniest = np.finfo(float).tiny
    return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(np.maximum(working, tiniest)))
