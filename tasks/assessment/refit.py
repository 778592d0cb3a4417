"""A mode's life, refitted from its evidence by the method that the case asks for."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr

from fleetrisk.life import PlausibleLives, Weibull
from fleetrisk.life.draws import QUANTILES
from fleetrisk.life.plausible import Stencil
from schemas.errors import InputError
from schemas.mode import Mode
from tasks.assessment.results import Findings, FitRow
from tasks.evidence.model import Floats, ModeEvidence


@dataclass(frozen=True)
class ModeFit:
    mode: str
    life: Weibull
    """With covariates, the life of an average unit (at `lives.centre`): use `of_units` for real ones."""
    constant_rate: bool
    coefficients: Floats
    lives: PlausibleLives
    shape_assumed: bool

    def of_units(self, covariates: Floats) -> Weibull:
        """Each unit's life under its own row of covariates: `scale` is (n,)."""
        if not self.coefficients.size:
            return Weibull(self.life.shape, np.full(len(covariates), self.life.scale))
        return self.life.with_hazard_ratio((covariates - self.lives.centre) @ self.coefficients)

    def scenarios_of_units(self, covariates: Floats) -> Weibull:
        """The same in each scenario: `shape` is (K, 1) and `scale` is (K, n)."""
        lives = self.lives.of_units(covariates)
        return Weibull(lives.shape, np.broadcast_to(lives.scale, (len(self.lives), len(covariates))))


def refit(mode: Mode, evidence: ModeEvidence, *, intervals: bool = True) -> tuple[ModeFit, Findings]:
    given, exposure = mode.life, evidence.exposure
    constant = given.fit == "constant" or given.rate is not None
    shape = 1.0 if constant else given.given_shape
    if shape is None:
        raise InputError(f"{mode.name}: give life a shape.")
    failures = int(np.isfinite(exposure.upper).sum())
    if given.fit == "fixed":
        life = Weibull(shape, 1 / given.rate if given.rate else given.scale)
    else:
        total = float((exposure.lower**shape - exposure.entry**shape).sum())
        if total <= 0:
            raise InputError(f"{mode.name}: no flying is on record. Load utilisation.")
        life = Weibull(shape, (total / max(failures, 1)) ** (1 / shape))
    lives = PlausibleLives.known(life)
    if intervals and given.fit != "fixed":
        count = max(failures + 0.5, 1)
        nodes = np.log(gammaincinv(count, ndtr(np.linspace(-3.7, 3.7, 11))))
        stencil = Stencil.along(nodes, np.log(gammaincinv(count, QUANTILES)))
        scales = life.with_hazard_ratio(nodes - np.log(max(failures, 1))).scale
        lives = PlausibleLives(np.full(11, shape), scales, np.zeros((11, 0)), np.zeros(0), stencil)
    method = "weibayes" if given.fit == "auto" else given.fit
    rate = 1 / life.scale if constant else None
    row = FitRow(mode.name, method, shape, life.scale, rate, exposure.units, failures)
    return ModeFit(mode.name, life, constant, np.zeros(0), lives, method == "weibayes"), Findings(fits=[row])
