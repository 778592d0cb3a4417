"""A part's service under one life, through its overhauls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrisk.life.weibull import Floats, Weibull
from fleetrisk.risk.renewal import renewal_function, renewals


@dataclass(frozen=True)
class Service:
    """A part's service under one life and one overhaul interval."""

    life: Weibull
    part_age: Floats
    to_overhaul: Floats
    overhaul_every: Any

    def split(self, flown: Floats) -> tuple[Floats, Any, Any]:
        """The flying before the first overhaul, the whole intervals after it, and what is left."""
        if np.isinf(self.overhaul_every).all():
            return flown, 0.0, 0.0
        after = np.where(flown > self.to_overhaul, flown - np.minimum(self.to_overhaul, flown), 0.0)
        intervals = np.floor(after / self.overhaul_every)
        left = np.maximum(after - intervals * self._interval, 0)
        return np.minimum(flown, self.to_overhaul), intervals, left

    @property
    def _interval(self) -> Any:
        """Zero for a part that is never overhauled, which has no whole interval."""
        return np.where(np.isinf(self.overhaul_every), 0.0, self.overhaul_every)

    def hazard(self, flown: Floats) -> Floats:
        """The hazard gathered over this flying."""
        first = self.life.hazard_between(self.part_age, self.part_age + np.minimum(flown, self.to_overhaul))
        return first + self.after_overhauls(flown, Weibull.cumulative_hazard)

    def renewals(self, flown: Floats) -> Floats:
        first = renewals(self.life, self.part_age, np.minimum(flown, self.to_overhaul))
        return first + self.after_overhauls(flown, renewal_function)

    def after_overhauls(self, flown: Floats, when_new: Callable[[Weibull, Any], Floats]) -> Any:
        if np.isinf(self.overhaul_every).all():
            return 0.0
        _, intervals, left = self.split(flown)
        whole = when_new(self.life, self._interval * intervals.any())
        return intervals * np.minimum(whole, 1e300) + when_new(self.life, left)

    def last_stretch(self, flown: Floats) -> tuple[Floats, Floats]:
        """After this flying: the part's age today or at its last overhaul, and the flying since."""
        overhauled = flown >= self.to_overhaul
        return np.where(overhauled, 0.0, self.part_age), np.where(overhauled, self.split(flown)[2], flown)

    def later(self, flown: Floats) -> "Service":
        """The same service after this flying."""
        part_age = np.add(*self.last_stretch(flown))
        to_overhaul = np.where(
            flown < self.to_overhaul, self.to_overhaul - flown, self.overhaul_every - part_age
        )
        return Service(self.life, part_age, to_overhaul, self.overhaul_every)

    def peak_hazard(self, flown: Floats, first_flight: Floats, renewed: bool) -> Floats:
        """The hazard only rises or only falls with age, so its peak is at the oldest or the youngest age."""
        first, _, _ = self.split(flown)
        after = np.clip(flown - self.to_overhaul, 0, self.overhaul_every)
        oldest = np.maximum(self.part_age + first, after)
        if np.all(self.life.shape >= 1):
            return self.life.hazard(oldest)
        youngest = np.where((after > 0) | (renewed & (flown > 0)), 0, self.part_age)
        return self.life.hazard(np.where(self.life.shape < 1, np.maximum(youngest, first_flight), oldest))
