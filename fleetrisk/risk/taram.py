"""The FAA's Transport Airplane Risk Assessment Methodology (TARAM).

An `Outlook` with a programme gives the same risks under that plan: its control-program risks.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, prod

import numpy as np
from numpy.typing import ArrayLike

from fleetrisk.life.weibull import Floats
from fleetrisk.risk.fleet import DAYS_PER_MONTH
from fleetrisk.risk.guidelines import exceeds
from fleetrisk.risk.outlook import Counting, Outlook
from fleetrisk.risk.search import last_passing

NINETY_DAYS = 90 / DAYS_PER_MONTH

COUNTING: dict[str, Counting] = {"leaves": "first", "stays": "first", "renewed": "renewed"}
"""By what becomes of a unit after a failure. As published, DA counts aircraft, and so no repeats."""


@dataclass(frozen=True)
class Consequence:
    non_detection: float
    """ND: that a defect is not found before it leads to an unsafe outcome."""
    severity: float
    """Σ(CP × IR)"""

    @property
    def weight(self) -> float:
        return self.non_detection * self.severity


def severity(outcomes: Iterable[tuple[Sequence[float], float]]) -> float:
    """Σ(CP × IR) over (chain, injury ratio), where CP is the product of the chain's probabilities."""
    return sum(prod(chain) * injury_ratio for chain, injury_ratio in outcomes)


def fleet_risk(outlook: Outlook, consequence: Consequence, months: ArrayLike = np.inf) -> Floats:
    """Weighted events expected before retirement, or within `months`: DA × ND × Σ(CP × IR).

    Times the occupants, it is the fatalities of the 90-day and the control-program fleet risk.
    """
    return outlook.missed_failures(months) * consequence.weight


def individual_risk(outlook: Outlook, consequence: Consequence, months: ArrayLike = np.inf) -> Floats:
    """The highest risk per flight hour on any unit: h × ND × Σ(CP × IR)."""
    return outlook.peak_hazards(months).max(axis=-1, initial=0) * consequence.weight


@dataclass(frozen=True, order=True)
class ComplianceTime:
    """Each rounded down."""

    months: int
    days: int


def compliance_time(
    excess: Callable[[float], float], last_retirement: float, near: ComplianceTime | None = None
) -> ComplianceTime | None:
    """The longest time in which the risks stay within their guidelines; None if they always do.

    `excess(months)` is the higher of fleet risk and individual risk in that time, each over its guideline.
    `last_retirement` is in months. A time that is known to be `near` shortens the search.
    """
    if not exceeds(excess(last_retirement)):
        return None
    end = ceil(last_retirement * DAYS_PER_MONTH)
    days = last_passing(lambda days: excess(days / DAYS_PER_MONTH), 0, end, near.days if near else 365)
    months = floor(days / DAYS_PER_MONTH)
    if (months + 1) * DAYS_PER_MONTH < days + 1 and not exceeds(excess(months + 1)):
        months += 1
    return ComplianceTime(months, days)
