"""The flying since an earlier day as an outlook from that day, so that each metric's formula can be put to it."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from fleetrisk.risk import DAYS_PER_MONTH, Fleet, Schedule
from tasks.assess.fleet_mode import FleetMode
from tasks.evidence.earlier_service import Flown
from tasks.evidence.tables import among


@dataclass(frozen=True)
class Past:
    since: date
    months: float
    """From then to the as-of date."""
    flown: Flown
    mode: FleetMode
    """Its fleet has an entry for each stretch of flying, which is delivered and retires at its two ends."""
    schedule: Schedule = field(default_factory=Schedule)


def past_of(mode: FleetMode, since: date | None, *, still_at_risk: bool = False) -> Past | None:
    """None where no time has gone by."""
    earlier = mode.evidence.earlier
    if earlier is None or since is None or since not in earlier.facts.background.flying_since:
        return None
    flown = earlier.flown_since(since)
    if still_at_risk:
        flown = flown[among(flown.unit_id, mode.evidence.at_risk.unit_ids.tolist())]
    fleet = Fleet.of(
        flown.age,
        part_ages=flown.part_age,
        per_month=flown.per_month,
        retire_at=flown.end_age,
        hours_per_cycle=flown.hours_per_cycle,
        clock=earlier.fleet.clock,
        overhaul_every=earlier.fleet.overhaul_every or np.inf,
        delivered_in=flown.begins,
    )
    covariates = flown.covariates[:, : mode.covariates.shape[1]]
    months = (earlier.facts.as_of - since).days / DAYS_PER_MONTH
    return Past(since, months, flown, replace(mode, fleet=fleet, covariates=covariates))
