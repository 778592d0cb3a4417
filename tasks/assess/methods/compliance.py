"""TARAM's compliance time, with its interval and the curves that it is read from."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cache, cached_property, partial
from math import ceil
from typing import Any

import numpy as np

from fleetrisk.risk import compliance_time, fleet_risk, individual_risk
from fleetrisk.risk.metric import Overrides
from fleetrisk.risk.taram import (
    COMPLIANCE_DAYS,
    COMPLIANCE_MONTHS,
    FLEET_RISK,
    INDIVIDUAL_RISK,
    ComplianceTime,
)
from tasks.assess.estimate import Factor
from tasks.assess.projection import Projection
from tasks.assess.results import Figure
from tasks.assess.uncertainty import interval

METRICS = (COMPLIANCE_MONTHS.name, COMPLIANCE_DAYS.name)
NO_LIMIT = "no limit: the units in service stay within the guidelines until they retire"
_CURVE_POINTS = 25


@dataclass(frozen=True)
class RiskOverTime:
    """The uncorrected risks of one mode, or the sum of several, as the months go by."""

    projections: Sequence[Projection]
    consequence: Factor
    guidelines: Overrides

    def figures(self, mode: str | None) -> list[Figure]:
        fitted = replace(self, projections=[replace(each, intervals=False) for each in self.projections])
        time = compliance_time(lambda months: float(fitted._excess(months)), self._last_retirement)
        shortest, longest = self._bounds(time)
        note = None if time else NO_LIMIT
        if not self._has_individual_risk:
            note = "by fleet risk alone, since individual risk is not assessed"
        columns = [astuple(each) if each else (None, None) for each in (time, shortest, longest)]
        return [
            Figure(metric, value, mode, lower=lower, upper=upper, note=note)
            for metric, value, lower, upper in zip(METRICS, *columns, strict=True)
        ]

    def exhibit(self, compliance_months: float | None) -> dict[str, Any]:
        end = max(self._last_retirement, 1)
        if compliance_months is not None:
            end = min(end, max(2 * compliance_months, 12))
        months = np.unique(np.linspace(0, ceil(end), _CURVE_POINTS).round())

        def curve(risk: Any) -> list[float]:
            by_mode = [
                risk(each.outlook, self.consequence.value, months[:, None]) for each in self.projections
            ]
            return np.sum(by_mode, axis=0).tolist()

        return {
            "months": months.tolist(),
            "fleet_risk": curve(fleet_risk),
            "individual_risk": curve(individual_risk) if self._has_individual_risk else None,
            "fleet_risk_guideline": self._fleet_limit,
            "individual_risk_guideline": self._individual_limit,
            "compliance_months": compliance_months,
        }

    def _bounds(self, time: ComplianceTime | None) -> tuple[ComplianceTime | None, ComplianceTime | None]:
        """The shortest plausible time is that of the highest plausible risk. Each is None for no limit."""
        if not (any(each.uncertain for each in self.projections) or self._multiples is not None):
            return None, None
        risks = cache(lambda months: interval(self._excess(months)))
        shortest = compliance_time(lambda months: risks(months)[1], self._last_retirement, time)
        longest = compliance_time(lambda months: risks(months)[0], self._last_retirement, time)
        if time is None:
            return shortest, None
        return min(shortest or time, time), longest and max(longest, time)

    def _excess(self, months: float) -> Any:
        """The higher of the two risks within this time, each as a multiple of its guideline."""
        fleet = partial(fleet_risk, consequence=self.consequence.value, months=months)
        individual = partial(individual_risk, consequence=self.consequence.value, months=months)
        hourly = [each for each in self.projections if each.mode.has_hourly_hazard]
        return (1 if self._multiples is None else self._multiples) * np.maximum(
            sum(each.estimate(fleet).spread for each in self.projections) / self._fleet_limit,
            sum(each.estimate(individual).spread for each in hourly) / self._individual_limit,
        )

    @property
    def _multiples(self) -> Any:
        return self.consequence.multiples if self.projections[0].intervals else None

    @cached_property
    def _fleet_limit(self) -> float:
        return FLEET_RISK.limits(self.guidelines)["fleet_risk"]

    @cached_property
    def _individual_limit(self) -> float:
        return INDIVIDUAL_RISK.limits(self.guidelines)["individual_risk_urgent"]

    @property
    def _has_individual_risk(self) -> bool:
        return all(each.mode.has_hourly_hazard for each in self.projections)

    @cached_property
    def _last_retirement(self) -> float:
        return max(float(each.outlook.months_at_risk().max(initial=0)) for each in self.projections)
