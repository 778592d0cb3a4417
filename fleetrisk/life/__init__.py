"""Weibull lives fitted to field data."""

from fleetrisk.life.draws import DRAWS
from fleetrisk.life.plausible import PlausibleLives
from fleetrisk.life.weibull import Weibull

__all__ = ["DRAWS", "PlausibleLives", "Weibull"]
