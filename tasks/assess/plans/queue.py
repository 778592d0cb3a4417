"""A step that goes at a rate: its queue, oldest unit first. One visit serves all the plan's modes."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import months_until_turn
from tasks.assess.plans.tasks_due import StepUnits, Turns


def turns_of(by_mode: Sequence[StepUnits]) -> list[Turns]:
    step, start = by_mode[0].step, by_mode[0].start.months
    assert step.units_per_month
    done, found = min(map(_units_done, by_mode)), []
    for units, places in zip(by_mode, _places(by_mode), strict=True):
        planned = start + months_until_turn(places + done, step.units_per_month, step.timing)
        caught_up = months_until_turn(places, step.units_per_month, "end")
        # A delivery joins the end of the queue, unless the plan is complete by then.
        coming, arrival = _deliveries(units)
        is_behind = units.plan.adopted and (planned[units.waiting] < 0).any()
        turns = np.maximum(planned, caught_up) if is_behind else planned
        planned[coming] = turns[coming]
        before = np.append(turns[units.waiting].max(initial=start), turns[coming][:-1])
        planned[coming[np.logical_or.accumulate(arrival >= before)]] = 0
        found.append(Turns(planned, caught_up))
    return found


def _deliveries(units: StepUnits) -> tuple[np.ndarray, Floats]:
    """The entries that have a date, in the order in which they come, and the months until then."""
    arrival = units.clocks.mode.fleet.delivered_in + np.zeros(len(units.selected))
    coming = np.flatnonzero((arrival > 0) & units.selected & ~units.came_corrected)
    coming = coming[np.argsort(arrival[coming], kind="stable")]
    return coming, arrival[coming]


def _units_done(units: StepUnits) -> int:
    """Those that the step has reached, and those that were terminated since the start."""
    if not units.plan.adopted:
        return 0
    evidence = units.clocks.mode.evidence
    if not evidence.earlier:
        terminated = units.clocks.months_to(evidence.terminated_on) >= units.start.months
    else:
        facts = evidence.earlier.facts
        flying = facts.background.flying_since.get(units.start_on)
        terminated = units.clocks.months_to(evidence.earlier.last_on("terminated")) >= units.start.months
        terminated &= units.is_in_band(flying.first_age if flying else facts.units.age)
        terminated &= facts.background.selected(units.step.where) if units.step.where else True
        terminated[units.clocks.mode.places] = False
    return int((units.done & units.selected).sum() + terminated.sum())


def _places(by_mode: Sequence[StepUnits]) -> list[Floats]:
    waiting = [np.flatnonzero(units.waiting) for units in by_mode]
    at_risk = [(units.clocks.mode.evidence.at_risk, own) for units, own in zip(by_mode, waiting, strict=True)]
    oldest_first = np.argsort(-np.concatenate([units.age[own] for units, own in at_risk]), kind="stable")
    places = np.empty(len(oldest_first))
    places[oldest_first] = np.arange(len(places))
    if len(by_mode) > 1:
        unit_ids = np.concatenate([units.unit_ids[own] for units, own in at_risk])[oldest_first].tolist()
        queue = dict(zip(dict.fromkeys(unit_ids), count()))
        places[oldest_first] = list(map(queue.get, unit_ids))
    last, found = places.max(initial=-1), []
    for units, own in zip(by_mode, waiting, strict=True):
        found.append(np.zeros(len(units.selected)))
        found[-1][own], places = places[: len(own)], places[len(own) :]
        coming, _ = _deliveries(units)
        found[-1][coming] = last + np.cumsum(units.clocks.mode.fleet.count[coming])
    return found
