"""The part's true life."""

from dataclasses import dataclass

import numpy as np

from tests.simulated_operator.design import Design
from tests.simulated_operator.flying import TODAY, Fleet


@dataclass(frozen=True)
class Life:
    """A Weibull life. A part fails when its wear has grown by an exponential amount."""

    shape: float
    scale: float

    def wear(self, age):
        return (age / self.scale) ** self.shape

    def draw(self, sound_at, random: np.random.Generator):
        """The age at the next failure of each part."""
        wear = self.wear(sound_at) + random.exponential(size=np.shape(sound_at))
        return self.scale * wear ** (1 / self.shape)


def life_for(design: Design, fleet: Fleet) -> Life:
    flown = (fleet.ages[TODAY] ** design.shape - fleet.ages[0] ** design.shape).sum()
    return Life(design.shape, float((flown / design.failures) ** (1 / design.shape)))
