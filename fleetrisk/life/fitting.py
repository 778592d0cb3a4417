"""`fit`, and what it gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc

from fleetrisk.life.bounds import Bounds, Profiles
from fleetrisk.life.draws import CONFIDENCE
from fleetrisk.life.errors import LifeDataError, NoFitError
from fleetrisk.life.goodness import goodness_of_fit
from fleetrisk.life.likelihood import Likelihood, Point
from fleetrisk.life.nonparametric import plotting_positions
from fleetrisk.life.plausible import PlausibleLives
from fleetrisk.life.prediction import Prediction, predict
from fleetrisk.life.scenarios import plausible_lives
from fleetrisk.life.solver import MAX_SHAPE, MIN_SHAPE, highest, solve
from fleetrisk.life.table import OLDEST, LifeTable
from fleetrisk.life.weibull import LOG_SCALE_LIMIT, Floats, Weibull


def fit(
    lower: ArrayLike,
    upper: ArrayLike,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    shape: float | None = None,
    *,
    covariates: Mapping[str, ArrayLike] | None = None,
) -> "LifeFit":
    """The maximum-likelihood Weibull life; with a `shape`, Weibayes.

    A row is `count` units, watched from age `entry`, that were sound at age `lower` and had failed by age
    `upper`: the two are equal for a failure at a known age, and `upper` is infinite for a survivor.
    `covariates` maps names to columns x, which multiply the hazard by exp(γ·x).

    Raises `LifeDataError` for a row that cannot be true, and `NoFitError` where there is no finite maximum.

    >>> life = fit(lower=[100, 200], upper=[100, math.inf], count=[1, 9])
    >>> round(life.shape, 3), round(life.scale)
    (1.499, 888)
    """
    likelihood = Likelihood(LifeTable.checked(lower, upper, entry, count, covariates))
    best = solve(likelihood, None if shape is None else _checked_shape(shape))
    if abs(likelihood.log_scale(best.theta, best.level, likelihood.centre)) > LOG_SCALE_LIMIT:
        raise NoFitError(f"at a shape of {best.theta[0]:.2g} the scale is beyond any number.", shape is None)
    return LifeFit(likelihood, best, shape is not None)


@dataclass(frozen=True, repr=False, eq=False)
class LifeFit:
    """A fitted life. Bounds, scenarios and diagnostics are worked out when asked for."""

    _likelihood: Likelihood
    _best: Point
    shape_assumed: bool

    @property
    def shape(self) -> float:
        return float(self._best.theta[0])

    @property
    def scale(self) -> float:
        """With covariates, that of a unit at zero: infinite or zero if that is far from all the data."""
        return _exp(self._likelihood.log_scale(self._best.theta, self._best.level, self._unit(None)))

    @property
    def loglik(self) -> float:
        return float(self._best.loglik)

    @property
    def coefficients(self) -> dict[str, float]:
        """γ: the log of the hazard ratio for one more of each covariate."""
        values = self._best.theta[1:] / self._likelihood.spread
        return dict(zip(self._likelihood.table.names, values.tolist(), strict=True))

    @property
    def failures(self) -> float:
        """As observed. With none, the scale assumes that the first is about to happen."""
        return self._likelihood.failures

    @property
    def oldest(self) -> float:
        """The highest age that a unit was watched to survive."""
        return self._likelihood.oldest

    def life(self, covariates: Mapping[str, ArrayLike] | None = None) -> Weibull:
        """The fitted life; with covariates, of the unit or units that have these values."""
        if not self.coefficients and covariates is None:
            return Weibull(self.shape, self.scale)
        average = Weibull(self.shape, self.point.scales[0])
        offsets = self._unit({} if covariates is None else covariates) - self.point.centre
        return average.with_hazard_ratio(offsets @ self.point.coefficients[0])

    def shape_bounds(self, confidence: float = 0.95) -> Bounds | None:
        """Likelihood-ratio bounds, 0 or infinite where the data set none; None for a shape that was given."""
        if self.shape_assumed:
            return None
        lower, upper = self._profiles(confidence).log_shape()
        return _exp(lower), _exp(upper)

    def scale_bounds(self, confidence: float = 0.95, covariates: Mapping[str, float] | None = None) -> Bounds:
        """Likelihood-ratio bounds. With no failure: the exact one-sided lower bound, and infinity."""
        profiles = self._profiles(confidence)
        if not self.failures:
            return self.scale * _exp(-math.log(-math.log1p(-confidence)) / self.shape), math.inf
        unit = self._unit(covariates)
        if abs(self._likelihood.log_scale(self._best.theta, self._best.level, unit)) >= LOG_SCALE_LIMIT:
            return 0.0, math.inf
        lower, upper = profiles.log_scale(unit)
        return _exp(lower), _exp(upper)

    def coefficient_bounds(self, confidence: float = 0.95) -> dict[str, Bounds]:
        """Likelihood-ratio bounds."""
        profiles, bounds = self._profiles(confidence), {}
        for index, (name, spread) in enumerate(
            zip(self.coefficients, self._likelihood.spread, strict=True), 1
        ):
            lower, upper = profiles.coefficient(index)
            bounds[name] = float(lower / spread), float(upper / spread)
        return bounds

    @cached_property
    def point(self) -> PlausibleLives:
        """The fit as a single scenario, with no uncertainty."""
        centre = self._likelihood.centre
        scale = _exp(self._likelihood.log_scale(self._best.theta, self._best.level, centre))
        return PlausibleLives.known(Weibull(self.shape, scale), list(self.coefficients.values()), centre)

    @cached_property
    def plausible(self) -> PlausibleLives:
        """The fit's uncertainty, to carry into any figure. An assumed shape is taken as known."""
        return plausible_lives(self._likelihood, self._best, self._free)

    def forecast(self, span: float, confidence: float = CONFIDENCE) -> Prediction:
        """The failures among the survivors while each ages by `span`."""
        if not 0 < span <= OLDEST:
            raise ValueError(f"the span must be above 0 and at most {OLDEST:g}, not {span}.")
        return predict(self._likelihood.table, self.point, self.plausible, span, _checked(confidence))

    def shape_test(self, shape: float) -> "ShapeTest | None":
        """The likelihood-ratio test that the true shape is `shape`; None with no failure.

        Data with no finite best shape can still reject one, so the test holds for those too.
        """
        if not self.failures:
            return None
        tested = solve(self._likelihood, _checked_shape(shape))
        best = highest(self._likelihood, tested.theta) if self.shape_assumed else self._best
        return ShapeTest(float(chdtrc(1, 2 * max(best.loglik - tested.loglik, 0))), float(best.theta[0]))

    def goodness_of_fit(self) -> float | None:
        """The p-value of the failures in bands of age against the fit's; None with too few to tell."""
        return goodness_of_fit(self._likelihood.table, self._lives_of_rows())

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Ages, and the share failed by each, estimated without the Weibull form: for a probability plot."""
        return plotting_positions(
            self._likelihood.table, Weibull(self.shape, self.point.scales[0]), self._ratios()
        )

    def __repr__(self) -> str:
        coefficients = f", coefficients={self.coefficients}" if self.coefficients else ""
        return (
            f"LifeFit(shape={self.shape:.6g}, scale={self.scale:.6g}, loglik={self.loglik:.6g}{coefficients})"
        )

    @property
    def _free(self) -> NDArray[np.bool_]:
        return np.array([not self.shape_assumed, *(True for _ in self._likelihood.table.names)])

    def _profiles(self, confidence: float) -> Profiles:
        return Profiles(self._likelihood, self._best, self._free, _checked(confidence))

    def _ratios(self) -> Floats:
        """The log of each row's hazard over the average unit's."""
        return (self._likelihood.table.covariates - self.point.centre) @ self.point.coefficients[0]

    def _lives_of_rows(self) -> Weibull:
        return Weibull(self.shape, self.point.scales[0]).with_hazard_ratio(self._ratios())

    def _unit(self, covariates: Mapping[str, ArrayLike] | None) -> Floats:
        names = self._likelihood.table.names
        if covariates is None or not (names or len(covariates)):
            return np.zeros(len(names))
        if not names or any(name not in covariates for name in names):
            raise ValueError(f"give a value for each of the fit's covariates: {list(names)}.")
        return np.stack(
            np.broadcast_arrays(*(np.asarray(covariates[name], float) for name in names)), axis=-1
        )


@dataclass(frozen=True)
class ShapeTest:
    p_value: float
    """Small values reject the shape."""
    best_shape: float


def _checked_shape(shape: float) -> float:
    if not MIN_SHAPE <= shape <= MAX_SHAPE:
        raise LifeDataError(f"the shape must be from {MIN_SHAPE:g} to {MAX_SHAPE:g}, not {shape}.")
    return float(shape)


def _exp(value: float | Floats) -> float:
    return math.inf if value > 709 else math.exp(value)


def _checked(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, such as 0.95, not {confidence}.")
    return confidence
