"""How fast each unit flies: as the case says, else its own last 365 days, else the fleet's median."""

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Clock, Usage
from tasks.ages.fleet_ages import RATE_WINDOW_DAYS
from tasks.evidence.records import Records
from warehouse.arrays import Integers


def usage_of(usage: Usage, clock: Clock, records: Records, units: Integers) -> tuple[Floats, Floats]:
    """Flying a month on the clock, and hours a cycle. Either is NaN throughout if nothing gives it."""
    hours, cycles = (records.ages.clocks[name].filled for name in ("hours", "cycles"))
    own = {"hours": hours.per_month(units, records.today), "cycles": cycles.per_month(units, records.today)}
    given = {"hours": usage.hours_per_month, "cycles": usage.cycles_per_month}

    if usage.hours_per_cycle:
        hours_per_cycle = np.full(len(units), usage.hours_per_cycle)
    elif usage.hours_per_month and usage.cycles_per_month:
        hours_per_cycle = np.full(len(units), usage.hours_per_month / usage.cycles_per_month)
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            lifelong = hours.on(units, records.today)[0] / cycles.on(units, records.today)[0]
        lifelong[~np.isfinite(lifelong) | (lifelong == 0)] = np.nan
        hours_per_cycle = or_median(_first_known(own["hours"] / own["cycles"], lifelong))

    other = "cycles" if clock == "hours" else "hours"
    to_clock = hours_per_cycle if clock == "hours" else 1 / hours_per_cycle
    candidates = np.full(len(units), given[clock] or np.nan), (given[other] or np.nan) * to_clock
    rates = _first_known(*candidates, own[clock], own[other] * to_clock)
    last_recorded = np.fmax(*(ages.on(units, records.today)[1] for ages in (hours, cycles)))
    is_old = np.isnan(_first_known(*candidates)) & (last_recorded < records.today - RATE_WINDOW_DAYS)
    # A unit whose records stopped over a year ago takes the fleet's median, unless it used to fly faster.
    return or_median(np.fmax(or_median(np.where(is_old, np.nan, rates)), rates)), hours_per_cycle


def or_median(values: Floats) -> Floats:
    unknown = np.isnan(values)
    return values if unknown.all() else np.where(unknown, np.median(values[~unknown]), values)


def _first_known(first: Floats, *others: Floats) -> Floats:
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first
