"""How far a plan has come, and when it will reach each unit that is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import count
from math import floor
from typing import Any

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH, Inspections, Programme, months_until_turn
from schemas.case import Fleet
from schemas.plan import Plan
from tasks.assess.fleet_mode import FleetMode
from tasks.assess.results import OverdueUnit

# What falls due today is not yet late, however its months were rounded.
_TODAY = -1e-9


@dataclass(frozen=True)
class Rollout:
    """A plan on the as-of date. Times are months from that date; arrays cover a mode's units at risk."""

    plan: Plan
    fleet: Fleet
    as_of: date
    modes: Sequence[FleetMode]
    """Those that the plan names."""

    @cached_property
    def programmes(self) -> dict[str, Programme]:
        return {mode.name: self._programme(mode) for mode in self.modes}

    def overdue(self, mode: FleetMode) -> list[OverdueUnit]:
        due = self._next_due(mode)
        unit_ids = mode.evidence.at_risk.unit_ids
        return [
            OverdueUnit(self.plan.name, mode.name, unit_ids[unit], self.date_in(due[unit]))
            for unit in np.flatnonzero(due < _TODAY)
        ]

    def date_in(self, months: float) -> date:
        days = floor((months - _TODAY) * DAYS_PER_MONTH)
        return self.as_of + timedelta(
            min(max(days, (date.min - self.as_of).days), (date.max - self.as_of).days)
        )

    @cached_property
    def missed_its_start(self) -> bool:
        """A plan that is not adopted, and that would have had to reach some unit by now."""
        plan = self.plan
        first = months_until_turn(0, plan.units_per_month, plan.timing) if plan.units_per_month else np.inf
        first = min(first, np.inf if plan.within_months is None else plan.within_months) if plan.paced else 0
        return not plan.adopted and self._months_to(plan.start or self.as_of) + first < _TODAY

    @cached_property
    def start(self) -> float:
        return 0.0 if self.missed_its_start else float(self._months_to(self.plan.start or self.as_of))

    @property
    def deadline(self) -> float:
        if self.plan.within_months is not None:
            return self.start + self.plan.within_months
        return np.inf if self.plan.units_per_month else self.start

    @property
    def last_reached(self) -> float:
        return min(self.deadline, self.last_turn())

    @property
    def needs_record(self) -> bool:
        """Whether only a record shows that it has reached a unit."""
        plan = self.plan
        return bool(not plan.lasting or plan.life_factor or (plan.inspect_every and plan.paced))

    @property
    def work_that_reaches(self) -> tuple[str, ...]:
        return ("renewed", "clear", "found") if self._is_done_by_inspection else ("renewed",)

    @property
    def _is_done_by_inspection(self) -> bool:
        return bool(self.plan.inspect_every and not self.plan.life_factor)

    def last_turn(self) -> float:
        """When the rate alone would reach the last unit."""
        return max(float(self._turns(mode)[~self._exempt(mode)].max(initial=-np.inf)) for mode in self.modes)

    def past_old_overhaul(self, mode: FleetMode) -> Any:
        """Units overhauled under the plan whose parts' ages have since restarted at the interval it replaces."""
        units, old = mode.evidence.at_risk, self.fleet.overhaul_every
        if not old or self.plan.overhaul_every in (None, old):
            return np.zeros(len(units.age), dtype=bool)
        flown = -self._months_to(units.renewed_on) * units.per_month
        restarted = np.isclose(units.part_age, units.age % old) & (flown > units.part_age + 1)
        return self._since_start(units.renewed_on) & restarted

    def _programme(self, mode: FleetMode) -> Programme:
        plan, retire_at = self.plan, self.plan.retire_at
        reached = np.zeros(len(mode.fleet))  # a delivery with no date comes with the plan in place
        reached[mode.units] = np.where(self._exempt(mode), 0, self._reached(mode))
        self._reach_deliveries(mode, reached)
        if retire_at and retire_at >= (self.fleet.retire_at or np.inf):
            # A unit that is past both ages keeps its twelve months under a plan that lowers nothing.
            retire_at = np.maximum(retire_at, mode.fleet.retirement_age)  # type: ignore[assignment]
        return Programme(
            reached, None, plan.overhaul_every, retire_at, plan.life_factor, self._inspections(mode)
        )

    def _exempt(self, mode: FleetMode) -> Any:
        """The roster's units that are not yet delivered, or that came corrected."""
        to_come = np.broadcast_to(mode.fleet.delivered_in, len(mode.fleet))[mode.units] > 0
        if not self.plan.production_fix:
            return to_come
        return to_come | (mode.evidence.at_risk.in_service_on >= np.datetime64(self.plan.production_fix, "D"))

    def _reach_deliveries(self, mode: FleetMode, reached: Floats) -> None:
        """They join the queue as they come, until production is fixed or the plan is complete."""
        plan, fleet = self.plan, mode.fleet
        if not len(coming := np.flatnonzero(np.atleast_1d(fleet.delivered_in) > 0)):
            return
        coming = coming[np.argsort(fleet.delivered_in[coming], kind="stable")]
        arrival = fleet.delivered_in[coming]
        last = float(reached[np.isfinite(reached) | (not plan.lasting)].max(initial=0))
        turns = np.full(len(coming), max(self.deadline, last))
        if plan.units_per_month:
            counts = fleet.count[coming]
            waiting = int((reached > 0).sum())
            in_queue = months_until_turn(
                np.append(max(waiting - 1, 0), waiting + np.cumsum(counts) - 1),
                plan.units_per_month,
                plan.timing,
            )
            queue = np.minimum(max(last, self.start) + in_queue - in_queue[0] * bool(waiting), turns[0])
            is_complete = np.logical_or.accumulate(arrival >= np.append(max(last, self.start), queue[1:-1]))
            turns = np.where(is_complete, 0, queue[1:])
        fixed_from = self._months_to(plan.production_fix) if plan.production_fix else np.inf
        reached[coming] = np.where((arrival >= fixed_from + _TODAY) | (arrival >= turns), 0, turns)

    def _inspections(self, mode: FleetMode) -> Inspections | None:
        plan, units, earlier = self.plan, mode.evidence.at_risk, mode.evidence.earlier
        if not plan.inspect_every:
            return None
        assert mode.mode.growth and plan.detection is not None
        to_critical, wait, on_record = mode.mode.growth.to_critical, np.zeros(len(mode.fleet)), None
        if plan.adopted:
            # Once it has begun, each inspection is taken to be made as late as the plan allows.
            goes_by_interval = self._done[mode.name] | (self.start < _TODAY and not plan.paced)
            flying_left = np.maximum(self._next_inspection(mode), 0) * units.per_month
            wait[mode.units] = np.where(goes_by_interval & ~self._exempt(mode), flying_left, 0)
        if earlier:
            ages = earlier.clear_inspections(
                units.unit_ids, units.age - np.minimum(units.part_age, to_critical)
            )
            on_record = np.full((len(ages), len(mode.fleet)), np.nan)
            on_record[:, mode.units] = np.minimum(ages - units.age, 0)
        return Inspections(plan.inspect_every, to_critical, plan.detection, wait, on_record)

    def _next_inspection(self, mode: FleetMode) -> Floats:
        assert self.plan.inspect_every
        units = mode.evidence.at_risk
        last = np.fmax(self._months_to(np.fmax(units.inspected_on, units.renewed_on)), self.start)
        return np.fmax(last, self._months_to(units.in_service_on)) + self.plan.inspect_every / units.per_month

    def _reached(self, mode: FleetMode) -> Floats:
        """An overdue unit gets no credit from the plan, unless the plan's rate still says when it is done."""
        planned = np.maximum(self._planned(mode), 0)
        if not self.plan.adopted:
            return planned
        done, late = self._done[mode.name], self._next_due(mode) < _TODAY
        if self.plan.units_per_month and self.deadline >= _TODAY and (behind := late & ~done).any():
            turns = months_until_turn(self._places[mode.name], self.plan.units_per_month, "end")
            caught_up = np.minimum(np.maximum(turns, planned), max(self.deadline, 0))
            planned, late = np.where(behind | (planned > 0), caught_up, planned), late & done
        return np.where(late, np.inf, np.where(done, 0.0, planned))

    def _planned(self, mode: FleetMode) -> Floats:
        return np.minimum(self._turns(mode), self.deadline)

    def _turns(self, mode: FleetMode) -> Floats:
        if not self.plan.units_per_month:
            return np.full(len(mode.evidence.at_risk.age), np.inf)
        places = self._places[mode.name] + self._units_done
        return self.start + months_until_turn(places, self.plan.units_per_month, self.plan.timing)

    def _next_due(self, mode: FleetMode) -> Floats:
        """The first thing that the plan asks of each unit: to be reached, and then to keep to its limits."""
        done, planned, limit = self._done[mode.name], self._planned(mode), self._next_limit(mode)
        return np.where(
            done | self._exempt(mode), limit, planned if self.needs_record else np.maximum(planned, limit)
        )

    def _next_limit(self, mode: FleetMode) -> Floats:
        plan, units = self.plan, mode.evidence.at_risk
        limits = [np.full(len(units.age), np.inf)]
        if plan.inspect_every:
            limits.append(self._next_inspection(mode))
        if plan.overhaul_every:
            limits.append((plan.overhaul_every - units.part_age) / units.per_month)
            from_record = self._months_to(units.renewed_on) + plan.overhaul_every / units.per_month
            limits.append(np.where(self.past_old_overhaul(mode), from_record, np.inf))
        if plan.retire_at:
            limits.append((plan.retire_at - units.age) / units.per_month)
        return np.min(limits, axis=0)

    @cached_property
    def _done(self) -> dict[str, Any]:
        """The units still at risk that a record shows the plan to have reached."""
        done = {}
        for mode in self.modes:
            units = mode.evidence.at_risk
            done[mode.name] = self._since_start(units.renewed_on)
            if self._is_done_by_inspection:
                done[mode.name] |= self._since_start(units.inspected_on)
        return done

    @cached_property
    def _units_done(self) -> int:
        return min(
            int(self._done[mode.name].sum() + self._since_start(mode.evidence.terminated_on).sum())
            for mode in self.modes
        )

    @cached_property
    def _places(self) -> dict[str, Floats]:
        """Each waiting unit's place in the queue, oldest first. One visit serves all the plan's modes."""
        waiting = [np.flatnonzero(~self._done[mode.name] & ~self._exempt(mode)) for mode in self.modes]
        at_risk = [(mode.evidence.at_risk, own) for mode, own in zip(self.modes, waiting, strict=True)]
        oldest_first = np.argsort(-np.concatenate([units.age[own] for units, own in at_risk]), kind="stable")
        places = np.empty(len(oldest_first))
        places[oldest_first] = np.arange(len(places))
        if len(self.modes) > 1:
            unit_ids = np.concatenate([units.unit_ids[own] for units, own in at_risk])[oldest_first].tolist()
            queue = dict(zip(dict.fromkeys(unit_ids), count()))
            places[oldest_first] = list(map(queue.get, unit_ids))
        by_mode = {}
        for mode, own in zip(self.modes, waiting, strict=True):
            by_mode[mode.name] = np.zeros(len(mode.evidence.at_risk.age))
            by_mode[mode.name][own], places = places[: len(own)], places[len(own) :]
        return by_mode

    def _since_start(self, days: Any) -> Any:
        if not self.plan.adopted:
            return np.zeros(len(days), dtype=bool)
        return self._months_to(days) >= self.start

    def _months_to(self, days: Any) -> Any:
        apart = np.asarray(days, dtype="datetime64[D]") - np.datetime64(self.as_of, "D")
        return apart / np.timedelta64(1, "D") / DAYS_PER_MONTH
