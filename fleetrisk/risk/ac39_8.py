"""FAA Advisory Circular 39-8: the risk of engine failures that reach a hazard level."""

from fleetrisk.life.weibull import Floats
from fleetrisk.risk.fleet import DAYS_PER_MONTH
from fleetrisk.risk.outlook import Counting, Outlook

SIXTY_DAYS = 60 / DAYS_PER_MONTH

COUNTING: dict[str, Counting] = {"leaves": "first", "stays": "every", "renewed": "renewed"}
"""By what becomes of a unit after a failure."""


def risk_factor(outlook: Outlook, hazard_coefficient: float, months: float) -> Floats:
    """Events at or above the coefficient's hazard level that are expected within `months`."""
    return outlook.missed_failures(months) * hazard_coefficient


def aircraft_flights(outlook: Outlook, months: float, units_per_aircraft: int = 1) -> float:
    """What a risk factor is divided by, to give the risk per flight."""
    return outlook.flights(months) / units_per_aircraft
