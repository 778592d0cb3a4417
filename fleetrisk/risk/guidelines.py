"""The guidelines that risks are judged by, and the level above each."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

LEVELS = ("acceptable", "action", "urgent", "emergency")
"""From the best to the worst."""

# A risk that equals its guideline holds it, whichever way the last binary digit was rounded.
_ROUNDING = 1e-10

STEPS: dict[str, dict[str, str]] = {
    "fleet_risk": {"fleet_risk": "action"},
    "fleet_risk_90d": {"fleet_risk_90d": "urgent"},
    "individual_risk": {
        "individual_risk": "action",
        "individual_risk_urgent": "urgent",
        "individual_risk_emergency": "emergency",
    },
    "control_fleet_risk": {"control_fleet_risk": "action"},
    "control_individual_risk": {
        "control_individual_risk": "urgent",
        "control_individual_risk_emergency": "emergency",
    },
    "risk_factor_l3": {"risk_factor_l3": "urgent"},
    "risk_factor_l4": {"risk_factor_l4": "urgent"},
    "per_flight_l3": {"per_flight_l3": "action"},
    "per_flight_l4": {"per_flight_l4": "action"},
    "per_flight_60d_l3": {"per_flight_60d_l3": "urgent"},
    "per_flight_60d_l4": {"per_flight_60d_l4": "urgent"},
}
"""For each judged metric, its fields of `Guidelines` and the level above each."""


def exceeds(value: float, guideline: float = 1.0) -> bool:
    return not value <= guideline * (1 + _ROUNDING)


def worst(levels: Iterable[str | None]) -> str:
    """The highest of these levels; acceptable if there is none."""
    return max(filter(None, levels), key=LEVELS.index, default=LEVELS[0])


@dataclass(frozen=True)
class Guidelines:
    """The published numbers, any of which can be replaced.

    >>> Guidelines().level("individual_risk", 2e-6)
    'urgent'
    """

    # TARAM. fleet_risk_90d and control_fleet_risk have not been checked against the FAA's handbook.
    fleet_risk: float = 0.02
    fleet_risk_90d: float = 0.5
    individual_risk: float = 1e-7
    individual_risk_urgent: float = 1e-6
    individual_risk_emergency: float = 1e-5
    control_fleet_risk: float = 3.0
    control_individual_risk: float = 1e-6
    control_individual_risk_emergency: float = 1e-5
    # AC 39-8, at hazard levels 3 and 4.
    risk_factor_l3: float = 1.0
    risk_factor_l4: float = 0.1
    per_flight_l3: float = 1e-8
    per_flight_l4: float = 1e-9
    per_flight_60d_l3: float = 4e-5
    per_flight_60d_l4: float = 4e-6

    def limit(self, metric: str) -> float | None:
        """The highest acceptable value; None for a metric that is not judged."""
        return min((getattr(self, key) for key in STEPS.get(metric, ())), default=None)

    def level(self, metric: str, value: float) -> str | None:
        if metric not in STEPS:
            return None
        return worst(level for key, level in STEPS[metric].items() if exceeds(value, getattr(self, key)))


def times_guideline(metric: str, value: float, guideline: float) -> float:
    """Above 1 where the value is on the wrong side of its guideline."""
    if metric == "safety_index":
        value, guideline = 1 - value, 1 - guideline
    return value / guideline if guideline else inf if value > 0 else 0.0
