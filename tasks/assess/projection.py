"""A mode's evidence and fit as an outlook, from which any quantity comes with its uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from fleetrisk.life import Weibull
from fleetrisk.life.weibull import Floats
from fleetrisk.risk import Fleet, Outlook, Programme
from fleetrisk.risk.outlook import Counting
from schemas.case import Case
from schemas.errors import InputError
from schemas.mode import Mode
from tasks.assess.lacks import Lack
from tasks.assess.life.coefficients import coefficient_of
from tasks.assess.life.refit import ModeFit
from tasks.evidence.model import ModeEvidence

SAMPLE_UNITS = 128


@dataclass(frozen=True)
class Estimate:
    """A figure and its equally likely draws, if it is uncertain. With no value, `lack` says why."""

    value: float | None
    draws: Floats | None = None
    lack: Lack | None = None

    def __add__(self, other: "Estimate") -> "Estimate":
        return self._with(other, np.add)

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        return self._with(other if isinstance(other, Estimate) else Estimate(other), np.multiply)

    def relative(self) -> "Estimate":
        """Its uncertainty alone, as a factor around 1."""
        return Estimate(1.0, self.draws / self.value if self.value and self.draws is not None else None)

    @property
    def spread(self) -> Any:
        return self.value if self.draws is None else self.draws

    def _with(self, other: "Estimate", operation: np.ufunc) -> "Estimate":
        if self.value is None or other.value is None:
            return self if self.value is None else other
        certain = self.draws is None and other.draws is None
        draws = None if certain else operation(self.spread, other.spread)
        return Estimate(float(operation(self.value, other.value)), draws)


@dataclass(frozen=True)
class FleetMode:
    """One mode of a case. Its fleet is the units at risk, then one entry for any future deliveries."""

    number: int
    mode: Mode
    evidence: ModeEvidence
    fit: ModeFit
    fleet: Fleet
    covariates: Floats

    @classmethod
    def of(cls, case: Case, number: int, evidence: ModeEvidence, fit: ModeFit) -> "FleetMode":
        assert case.fleet
        units, deliveries = evidence.at_risk, case.fleet.future_deliveries if case.horizon == inf else 0
        if np.isnan(units.retirement_age).any():
            raise InputError.missing_key(
                f"usage.{case.fleet.clock}_per_month",
                "A unit that is past fleet.retire_at is "
                "given twelve more months, and the records do not say how much it flies: add it.",
            )

        def with_deliveries(values: Any, theirs: Any) -> Floats:
            return np.concatenate([values, [theirs]]) if deliveries else values

        flight = np.median(units.hours_per_cycle) if len(units.age) else case.usage.hours_per_cycle or np.nan
        fleet = Fleet.of(
            with_deliveries(units.age, 0.0),
            part_ages=with_deliveries(units.part_age, 0.0),
            per_month=with_deliveries(units.per_month, 0.0),
            retire_at=with_deliveries(units.retirement_age, case.fleet.retire_at),
            hours_per_cycle=with_deliveries(units.hours_per_cycle, flight),
            count=with_deliveries(np.ones(len(units.age)), deliveries),
            clock=case.fleet.clock,
            overhaul_every=case.fleet.overhaul_every or np.inf,
        )
        covariates = with_deliveries(units.covariates, _worst_covariates(evidence, fit) if deliveries else 0)
        return cls(number, case.modes[number], evidence, fit, fleet, covariates)

    @property
    def name(self) -> str:
        return self.mode.name

    @property
    def units(self) -> slice:
        """The entries of `fleet` that are in service."""
        return slice(len(self.evidence.at_risk.age))

    @cached_property
    def life(self) -> Weibull:
        return self.fit.of_units(self.covariates)

    @cached_property
    def has_rate(self) -> bool:
        return not np.isnan(self.fleet.per_month).any()

    @cached_property
    def has_hourly_hazard(self) -> bool:
        """It takes a flight's length to turn cycles into hours, or to end a falling hazard's first flight."""
        first_flight = self.fleet.age_per_flight if self.life.shape < 1 else 1
        return not np.isnan(self.fleet.age_per_hour * first_flight).any()

    @cached_property
    def has_flight_length(self) -> bool:
        return not np.isnan(self.fleet.age_per_flight[self.units]).any()

    def hazard_coefficient(self, level: int, uncertain: bool) -> Estimate:
        if (level, uncertain) not in self._coefficients:
            found = coefficient_of(self.mode, self.evidence, level)
            self._coefficients[level, uncertain] = Estimate(
                found.value, found.draws(self.number) if uncertain else None
            )
        return self._coefficients[level, uncertain]

    @cached_property
    def _coefficients(self) -> dict[tuple[int, bool], Estimate]:
        return {}

    def outlook(self, counting: dict[str, Counting], programme: Programme) -> Outlook:
        counted = "every" if self.fit.constant_rate else counting[self.mode.after_failure]
        return Outlook(self.life, self.fleet, counted, programme)


def _worst_covariates(evidence: ModeEvidence, fit: ModeFit) -> Floats:
    """Nothing says who will fly a future delivery, so it is given the highest hazard on record."""
    known = np.concatenate([evidence.at_risk.covariates, evidence.exposure.covariates])
    return known[np.argmax(known @ fit.coefficients)] if fit.coefficients.size else np.zeros(known.shape[1])


@dataclass(frozen=True)
class Projection:
    """A point value comes from every unit; how it moves with the fit, from a weighted sample of them."""

    mode: FleetMode
    outlook: Outlook
    months: float
    """How far ahead the method looks."""
    intervals: bool

    @property
    def uncertain(self) -> bool:
        return self.intervals and len(self.mode.fit.lives) > 1

    def estimate(self, quantity: Callable[[Outlook], Floats]) -> Estimate:
        value = float(quantity(self.outlook))
        if not self.uncertain:
            return Estimate(value)
        values = quantity(self._scenarios)
        correction = value / values[-1] if values[-1] > 0 else 1.0
        # A scenario that overflows is no reason to think the risk small.
        scaled = np.where(np.isnan(values[:-1]), np.inf, values[:-1] * correction)
        return Estimate(value, self.mode.fit.lives.draws(scaled, self.mode.number))

    @cached_property
    def _scenarios(self) -> Outlook:
        """The sample under each plausible life, and last under the fitted one."""
        units, counts = self._sample()
        sample = self.outlook.take(units)
        lives = self.mode.fit.scenarios_of_units(self.mode.covariates[units])
        life = Weibull(
            np.vstack([lives.shape, sample.life.shape]), np.vstack([lives.scale, sample.life.scale])
        )
        return replace(sample, life=life, fleet=replace(sample.fleet, count=counts))

    def _sample(self) -> tuple[Any, Floats]:
        """Units picked evenly by age, the riskier more often, and those that could set a peak hazard."""
        fleet = self.outlook.fleet
        # Covariates split the fleet into groups, each of which needs its share of the sample.
        wanted = SAMPLE_UNITS * (2 if self.mode.fit.coefficients.size else 1)
        if len(fleet) <= wanted:
            return np.arange(len(fleet)), fleet.count
        rough = self._rough_outlook()
        risks = np.atleast_2d(rough.unit_failures(self.months)) * fleet.count
        shares = (risks / np.maximum(risks.sum(axis=1, keepdims=True), 1e-300)).mean(axis=0)
        # A small even chance lets in the units that matter only under other shapes or over other times.
        sizes = shares + 0.1 * (shares > 0) / max(np.count_nonzero(shares), 1)
        counts = np.zeros(len(fleet))
        if sizes.any():
            order = np.lexsort((fleet.age, fleet.part_age, self.mode.life.scale))
            step = sizes.sum() / wanted
            picks = np.diff(np.floor(np.cumsum(sizes[order]) / step + 0.5), prepend=0)
            counts[order] = picks * step / np.maximum(sizes[order], 1e-300) * fleet.count[order]
            counts[sizes >= step] = fleet.count[sizes >= step]
        peaks = [rough.peak_hazards(months).argmax(axis=-1) for months in (0.0, self.months)]
        units = np.unique(np.hstack([np.flatnonzero(counts), *peaks, fleet.part_age.argmin()]))
        return units, counts[units]

    def _rough_outlook(self) -> Outlook:
        """With covariates, the riskiest units differ from one scenario to another: look at several."""
        outlook, fit = replace(self.outlook, counting="first"), self.mode.fit
        if not fit.coefficients.size:
            return outlook
        lives = fit.scenarios_of_units(self.mode.covariates)
        some = slice(None, None, max(len(fit.lives) // 16, 1))
        return replace(outlook, life=Weibull(lives.shape[some], lives.scale[some]))
