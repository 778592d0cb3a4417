"""What TARAM and AC 39-8 have in common: metrics for each mode and their total, judged by guidelines."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import ClassVar

import numpy as np

from fleetrisk.risk import Guidelines, Programme
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.outlook import Counting
from schemas.case import Case
from schemas.errors import InputError
from tasks.assess.projection import Estimate, FleetMode, Projection
from tasks.assess.results import Figure, Findings, Forecast, UnitRisk
from tasks.assess.uncertainty import interval

Programmes = Mapping[str, Programme]
"""A plan, for each of the modes that it names."""

Metrics = dict[str, Estimate]

NO_FLIGHT_LENGTH = Estimate(
    None, note="not assessed: the records do not give the length of a flight. Add usage.hours_per_cycle."
)


@dataclass
class Method(ABC):
    case: Case
    modes: Sequence[FleetMode]
    guidelines: Guidelines
    full: bool
    _uncorrected: dict[str, Projection] = field(default_factory=dict, init=False)

    counting: ClassVar[dict[str, Counting]]
    judges_total: ClassVar[bool]

    @property
    @abstractmethod
    def months(self) -> float:
        """How far ahead it looks."""

    @property
    @abstractmethod
    def criteria(self) -> tuple[str, ...]:
        """The metrics whose guidelines a plan must hold."""

    @property
    @abstractmethod
    def lacking(self) -> str | None:
        """What keeps the criteria from being assessed, if anything does."""

    @abstractmethod
    def assess(self) -> Findings:
        """The fleet as it is, with nothing done."""

    @abstractmethod
    def plan_figures(self, plan: str, programmes: Programmes) -> list[Figure]: ...

    @abstractmethod
    def excess(self, programmes: Programmes) -> float:
        """The highest of a plan's criteria, as a multiple of its guideline."""

    @abstractmethod
    def forecast(self, mode: FleetMode, plan: str | None, programme: Programme) -> Forecast: ...

    @abstractmethod
    def unit_risk(self, mode: FleetMode) -> UnitRisk: ...

    def excess_of(self, metric: str, value: float | None) -> float:
        """A judged metric as a multiple of its guideline. What has no value does not pass."""
        guideline = self.guidelines.limit(metric)
        assert guideline
        return np.inf if value is None or np.isnan(value) else value / guideline

    def project(self, mode: FleetMode, programme: Programme = UNCORRECTED) -> Projection:
        if programme is UNCORRECTED and mode.name in self._uncorrected:
            return self._uncorrected[mode.name]
        projection = Projection(mode, mode.outlook(self.counting, programme), self.months, self.full)
        if programme is UNCORRECTED:
            self._uncorrected[mode.name] = projection
        return projection

    def figures(
        self, by_mode: Mapping[str, Metrics], plan: Programmes | None, name: str | None
    ) -> list[Figure]:
        """Rows for each mode, or for those of a plan, and for the total of all modes if there are several."""
        rows = [
            self._figure(metric, estimate, mode, name, judged=True)
            for mode, metrics in by_mode.items()
            if plan is None or mode in plan
            for metric, estimate in metrics.items()
        ]
        if len(by_mode) > 1:
            for metric in next(iter(by_mode.values())):
                total = reduce(add, (metrics[metric] for metrics in by_mode.values()))
                rows.append(self._figure(metric, total, None, name, judged=self.judges_total))
        return rows

    def _figure(
        self, metric: str, estimate: Estimate, mode: str | None, plan: str | None, judged: bool
    ) -> Figure:
        guideline = self.guidelines.limit(metric) if judged else None
        if (value := estimate.value) is None:
            return Figure(metric, None, mode, plan, guideline=guideline, note=estimate.note)
        if not np.isfinite(value):
            raise InputError(
                f"modes.life: {metric} of {mode or 'the case'} is too large to work out. "
                "Check that the life's shape and scale are right, and on the case's clock."
            )
        bounds = (None, None, None) if estimate.draws is None else interval(estimate.draws, guideline, value)
        level = self.guidelines.level(metric, value) if judged else None
        return Figure(metric, value, mode, plan, bounds[0], bounds[1], guideline, bounds[2], level)


def no_rate(case: Case) -> Estimate:
    assert case.fleet
    key = f"usage.{case.fleet.clock}_per_month"
    return Estimate(None, note=f"not assessed: the records do not say how much the units fly. Add {key}.")
