"""The true value of each figure. docs/validation.md says in words what each one counts."""

from bisect import bisect_right
from enum import Enum

import numpy as np

from tests.simulated_operator.case import FIX, INSPECT, PRODUCTION_FIX_ON, first_assessed_on, fix_deadline
from tests.simulated_operator.continuations import continue_fleet, missed_by_inspections
from tests.simulated_operator.design import MONTH, Situation
from tests.simulated_operator.flying import LAST_DAY, TODAY

FLEET_RISK_GUIDELINE, CONTROL_GUIDELINE = 0.02, 3


class Figure(Enum):
    """By the product's names for its metric and plan."""

    FLEET_RISK = ("fleet_risk", None)
    NINETY_DAYS = ("fleet_risk_90d", None)
    RISK_FACTOR = ("risk_factor_l4", None)
    WORST_FLIGHT = ("worst_flight_l4", None)
    FIX_CONTROL_RISK = ("control_fleet_risk", FIX)
    FIX_RISK_FACTOR = ("risk_factor_l4", FIX)
    INSPECT_CONTROL_RISK = ("control_fleet_risk", INSPECT)
    INSPECT_RISK_FACTOR = ("risk_factor_l4", INSPECT)
    DAYS_TO_CORRECT = ("correct_by", None)


def true_figures(design, fleet, life, past, continuations, random) -> dict[Figure, float]:
    failures = continue_fleet(design, fleet, life, past, continuations, random)
    # TARAM counts a unit once, unless its part is renewed or fails at a constant rate.
    once = design.after_failure == "stays" and design.fit != "constant"
    for_taram = failures.only(failures.is_first) if once else failures
    weight, level_4 = design.failure_weight, design.share_level_4
    fatalities = weight * design.occupants

    horizon = fleet.ages_on(TODAY + design.horizon_months * MONTH)
    fixed_at = fleet.ages_on(fix_deadline(design))
    if design.spells_out:
        fixed_at[fleet.in_service >= PRODUCTION_FIX_ON] = 0
    accrued = past.risk_run[first_assessed_on(design) + 1 :].sum()
    figures = {
        Figure.FLEET_RISK: weight * for_taram.mean(),
        Figure.NINETY_DAYS: fatalities * for_taram.mean(fleet.ages[TODAY + 90]),
        Figure.RISK_FACTOR: level_4 * failures.mean(horizon),
        Figure.WORST_FLIGHT: level_4 * _worst_flight(design, fleet, life, past),
        Figure.FIX_CONTROL_RISK: fatalities * (accrued + for_taram.mean(fixed_at)),
        Figure.FIX_RISK_FACTOR: level_4 * (accrued + failures.mean(fixed_at)),
        Figure.DAYS_TO_CORRECT: min(
            _days_within(FLEET_RISK_GUIDELINE / weight, for_taram, design, fleet, past),
            _days_within(CONTROL_GUIDELINE / fatalities, for_taram, design, fleet, past),
            _days_within(design.risk_factor_guideline / level_4, failures, design, fleet, past),
        ),
    }
    if design.has(Situation.GROWTH):
        first_ages = fleet.ages_on(TODAY + design.inspect_within_months * MONTH)
        missed = missed_by_inspections(failures, design, first_ages, random)
        figures[Figure.INSPECT_CONTROL_RISK] = fatalities * missed.mean()
        figures[Figure.INSPECT_RISK_FACTOR] = level_4 * missed.mean(horizon)
    return {figure: float(value) for figure, value in figures.items()}


def _worst_flight(design, fleet, life, past):
    """The hazard of the last flight of the next 60 days, were the worst units all on one aircraft."""
    flying = past.at_risk & (fleet.ages[TODAY + 60] > fleet.ages[TODAY])
    age = (fleet.ages[TODAY + 60] - past.fitted_at)[flying]
    return np.sort(life.wear(age) - life.wear(age - 1))[-design.units_per_aircraft :].sum()


def _days_within(allowed, failures, design, fleet, past):
    """The days from the case's first assessment for which the failures stay within a number."""
    start = first_assessed_on(design)

    def failures_by(day):
        return past.risk_run[start + 1 : day + 1].sum() + failures.mean(fleet.ages[day])

    return bisect_right(range(start + 1, LAST_DAY + 1), allowed, key=failures_by)
