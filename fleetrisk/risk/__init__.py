"""Fleet risk by TARAM and AC 39-8, uncorrected or under a plan.

>>> from fleetrisk.life import Weibull
>>> fleet = Fleet.of([20_000, 40_000], per_month=250, retire_at=60_000)
>>> risk = fleet_risk(Outlook(Weibull(4, 100_000), fleet), Consequence(non_detection=0.6, severity=0.2))
>>> Guidelines().level("fleet_risk", risk)
'action'
"""

from fleetrisk.risk.ac39_8 import aircraft_flights, risk_factor
from fleetrisk.risk.fleet import DAYS_PER_MONTH, Fleet, Programme
from fleetrisk.risk.guidelines import LEVELS, Guidelines, worst
from fleetrisk.risk.hazard_coefficient import HazardCoefficient
from fleetrisk.risk.outlook import Outlook
from fleetrisk.risk.plans import missed_share, months_until_turn
from fleetrisk.risk.renewal import renewals
from fleetrisk.risk.simulation import simulate_failures
from fleetrisk.risk.taram import Consequence, compliance_time, fleet_risk, individual_risk, severity

__all__ = [
    "DAYS_PER_MONTH",
    "LEVELS",
    "Consequence",
    "Fleet",
    "Guidelines",
    "HazardCoefficient",
    "Outlook",
    "Programme",
    "aircraft_flights",
    "compliance_time",
    "fleet_risk",
    "individual_risk",
    "missed_share",
    "months_until_turn",
    "renewals",
    "risk_factor",
    "severity",
    "simulate_failures",
    "worst",
]
