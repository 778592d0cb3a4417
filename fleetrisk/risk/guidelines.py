"""The guidelines of TARAM and AC 39-8 as one value, for use in a notebook."""

from dataclasses import dataclass

from fleetrisk.risk import ac39_8, taram  # noqa: F401  (they define the metrics)
from fleetrisk.risk.metric import metric_named, published_guidelines

_PUBLISHED = published_guidelines()


@dataclass(frozen=True)
class Guidelines:
    """The published numbers, any of which can be replaced.

    >>> Guidelines().level("individual_risk", 2e-6)
    'urgent'
    """

    fleet_risk: float = _PUBLISHED["fleet_risk"]
    fleet_risk_90d: float = _PUBLISHED["fleet_risk_90d"]
    individual_risk: float = _PUBLISHED["individual_risk"]
    individual_risk_urgent: float = _PUBLISHED["individual_risk_urgent"]
    individual_risk_emergency: float = _PUBLISHED["individual_risk_emergency"]
    control_fleet_risk: float = _PUBLISHED["control_fleet_risk"]
    control_individual_risk: float = _PUBLISHED["control_individual_risk"]
    control_individual_risk_emergency: float = _PUBLISHED["control_individual_risk_emergency"]
    risk_factor_l3: float = _PUBLISHED["risk_factor_l3"]
    risk_factor_l4: float = _PUBLISHED["risk_factor_l4"]
    per_flight_l3: float = _PUBLISHED["per_flight_l3"]
    per_flight_l4: float = _PUBLISHED["per_flight_l4"]
    per_flight_60d_l3: float = _PUBLISHED["per_flight_60d_l3"]
    per_flight_60d_l4: float = _PUBLISHED["per_flight_60d_l4"]

    def limit(self, metric: str) -> float | None:
        """The highest acceptable value; None for a metric that is not judged."""
        return metric_named(metric).limit(vars(self))

    def level(self, metric: str, value: float) -> str | None:
        return metric_named(metric).level(value, vars(self))
