"""Weibull lives fitted to field data: few failures, many survivors, late entry and inspections."""

from fleetrisk.life.draws import DRAWS
from fleetrisk.life.errors import CovariateError, LifeDataError, NoFitError
from fleetrisk.life.fitting import LifeFit, ShapeTest, fit
from fleetrisk.life.plausible import PlausibleLives
from fleetrisk.life.prediction import Prediction
from fleetrisk.life.weibull import Weibull

__all__ = [
    "DRAWS",
    "CovariateError",
    "LifeDataError",
    "LifeFit",
    "NoFitError",
    "PlausibleLives",
    "Prediction",
    "ShapeTest",
    "Weibull",
    "fit",
]
