"""The failures and hazards that lie ahead of a fleet, through its overhauls and under a plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from fleetrisk.life.weibull import Floats, Weibull
from fleetrisk.risk.fleet import UNCORRECTED, Fleet, Programme
from fleetrisk.risk.renewal import renewal_function, renewals
from fleetrisk.risk.service import Service

Counting = Literal["first", "every", "renewed"]
"""A unit's first failure, P(a, b); every failure as it ages on, H(b) − H(a); or the renewal equation."""

_MAX_CARRY_OVER_STEPS = 24
_UNITS_AT_A_TIME = 256
_MOST_REMEMBERED = 8


@dataclass(frozen=True)
class Outlook:
    """One failure mode in one fleet. `life` may differ by unit, along its last axis.

    Times are months from today; left out, they run until each unit retires.

    >>> fleet = Fleet.of([20_000, 40_000], per_month=250, retire_at=60_000)
    >>> float(Outlook(Weibull(4, 100_000), fleet).failures().round(4))
    0.2189
    """

    life: Weibull
    fleet: Fleet
    counting: Counting = "first"
    programme: Programme = UNCORRECTED

    def failures(self, months: ArrayLike = np.inf) -> Floats:
        """Expected in the whole fleet."""
        return self.unit_failures(months) @ self.fleet.count

    def missed_failures(self, months: ArrayLike = np.inf) -> Floats:
        """Those of them that the plan's inspections do not catch."""
        return self.unit_missed_failures(months) @ self.fleet.count

    def unit_failures(self, months: ArrayLike = np.inf) -> Floats:
        return self._once("failures", months, lambda: self._count(self._exposure(months)))

    def unit_missed_failures(self, months: ArrayLike = np.inf) -> Floats:
        if self.programme.inspections:
            return self._once(
                "missed", months, lambda: self._in_batches(Outlook._missed_by_inspections, months)
            )
        if (missed := self.programme.missed) is None:
            return self.unit_failures(months)
        unreached = self._once(
            "unreached", months, lambda: self._count(np.minimum(self._exposure(months), self._reached))
        )
        return missed * self.unit_failures(months) + (1 - missed) * unreached

    def peak_hazards(self, months: ArrayLike = np.inf) -> Floats:
        """The highest hazard per flight hour that each unit meets, less what inspections catch."""
        return self._peaks(months, self.fleet.age_per_hour)

    def peak_hazards_per_flight(self, months: ArrayLike = np.inf) -> Floats:
        return self._peaks(months, self.fleet.age_per_flight)

    def _peaks(self, months: Any, age_per_unit: Floats) -> Floats:
        find = Outlook._peaks_between_inspections if self.programme.inspections else Outlook._peaks_of_service
        peaks = self._once("peaks", months, lambda: self._in_batches(find, months))
        flies = self.fleet.in_service & (months >= self.fleet.delivered_in)
        return np.where((flies | np.isinf(months)) & (peaks != 0), peaks * age_per_unit, 0.0)

    def _peaks_of_service(self, months: ArrayLike) -> Floats:
        fleet, flown, renewed = self.fleet, self._exposure(months), self.counting == "renewed"
        before = self.before.peak_hazard(np.minimum(flown, self._reached), fleet.age_per_flight, renewed)
        peak = np.where(self._reached > 0, before, 0.0)
        if self.programme.lasting:
            after = self.after.peak_hazard(self._since_reached(flown), fleet.age_per_flight, renewed)
            flies_on = (flown >= self._reached) & (self.remaining > self._reached)
            missed = 1.0 if self.programme.missed is None else self.programme.missed
            peak = np.maximum(peak, np.where(flies_on, after * missed, 0.0))
        return peak

    def _peaks_between_inspections(self, months: ArrayLike) -> Floats:
        flown, renewed = self._exposure(months), self.counting == "renewed"
        starts, ends, _, most_missed = self._stretches(flown)
        is_flown = ((starts < flown) | (starts == 0)) & (most_missed > 0) & (self.remaining > 0)
        starts, ends = np.minimum(starts, flown), np.minimum(ends, flown)
        peaks = self.before.later(starts).peak_hazard(ends - starts, self.fleet.age_per_flight, renewed)
        if self._changes_service:
            after = self.after.later(np.maximum(starts - self._switch, 0))
            peaks = np.where(
                starts >= self._reached,
                after.peak_hazard(ends - starts, self.fleet.age_per_flight, renewed),
                peaks,
            )
        with np.errstate(invalid="ignore"):
            return np.where(is_flown, peaks * most_missed, 0.0).max(axis=0)

    def _missed_by_inspections(self, months: ArrayLike) -> Floats:
        """Σ over the stretches between inspections and lapses of their failures × the share that is missed."""
        flown = self._exposure(months)
        _, ends, missed, _ = self._stretches(flown)
        ends = np.minimum(ends, np.atleast_2d(flown).max(axis=0))
        by_the_end = (
            self._count(ends)
            if np.ndim(self.life.scale) > 1
            else self._count(ends.reshape(len(ends), len(self.fleet))).reshape(ends.shape)
        )
        if flown.ndim > 1:
            by_the_end = np.minimum(by_the_end, self._count(flown))
        return (np.diff(by_the_end, axis=0, prepend=0) * missed).sum(axis=0)

    def _stretches(self, flown: Floats) -> list[Floats]:
        """Their starts, ends and shares, along a first axis before those of the months or the lives."""
        assert self.programme.inspections
        reached = np.broadcast_to(self._reached, len(self.fleet))
        found = self.programme.inspections.stretches(reached, np.atleast_2d(flown).max(axis=0))
        is_stacked = flown.ndim > 1 or np.ndim(self.life.scale) > 1
        return [values[:, None] if is_stacked else values for values in vars(found).values()]

    def _in_batches(self, quantity: Callable[["Outlook", ArrayLike], Floats], months: ArrayLike) -> Floats:
        """Inspections cut each unit's flying into hundreds of stretches, too many to hold for a whole fleet."""
        size = 4 * _UNITS_AT_A_TIME
        if not self.programme.inspections or len(self.fleet) <= size:
            return quantity(self, months)
        batches = (self.take(slice(first, first + size)) for first in range(0, len(self.fleet), size))
        return np.concatenate([quantity(batch, months) for batch in batches], axis=-1)

    def flights(self, months: float) -> float:
        """Flown by all units, including those that the plan has put right."""
        return float(self._once("flights", months, lambda: self._unit_flights(months)) @ self.fleet.count)

    def _unit_flights(self, months: float) -> Floats:
        flown = np.minimum(self.fleet.flown(months), self.remaining)
        return np.where(flown > 0, flown / self.fleet.age_per_flight, 0)

    def by_month(self, months: int, quantity: Callable[[Self, Floats], Floats] = failures) -> Floats:
        """The running total of `failures`, or of `missed_failures`, at the end of each month."""
        total = np.zeros(months)
        at_risk = self.months_at_risk()
        exposed = np.flatnonzero(at_risk > 0)
        exposed = exposed[np.argsort(at_risk[exposed])]
        # Units that retire together are worked out together, and only for as long as they fly.
        for start in range(0, len(exposed), _UNITS_AT_A_TIME):
            units = exposed[start : start + _UNITS_AT_A_TIME]
            last = int(min(np.ceil(at_risk[units[-1]]), months))
            running = quantity(self.take(units), np.arange(1.0, last + 1)[:, None])
            total[:last] += running
            total[last:] += running[-1]
        return total

    def months_at_risk(self) -> Floats:
        """Until each unit's risk ends; zero for a future delivery that has no date."""
        fleet, flown = self.fleet, self._exposure(np.inf)
        flying = np.divide(flown, fleet.per_month, out=np.zeros(len(fleet)), where=fleet.in_service)
        return flying + fleet.delivered_in * (flown > 0)

    def take(self, units: Any) -> Self:
        scale = self.life.scale
        life = Weibull(self.life.shape, scale[..., units]) if np.shape(scale)[-1:] > (1,) else self.life
        return replace(self, life=life, fleet=self.fleet.take(units), programme=self.programme.take(units))

    @cached_property
    def remaining(self) -> Floats:
        """Each unit's flying until it retires. A plan's retirement age applies once the unit is reached."""
        own = self.fleet.retirement_age - self.fleet.age
        if self.programme.retire_at is None:
            return own
        planned = np.maximum(self.programme.retire_at - self.fleet.age, self._reached)
        return np.where(self._reached >= own, own, planned)

    @cached_property
    def before(self) -> Service:
        """The service until the plan reaches each unit."""
        every = self.fleet.overhaul_every
        return Service(self.life, self.fleet.part_age, every - self.fleet.age % every, every)

    @cached_property
    def after(self) -> Service:
        """The service from then on. A part that is past a new interval is overhauled at once."""
        life = Weibull(self.life.shape, self.life.scale * (self.programme.life_factor or 1.0))
        kept = self.before.later(self._switch)
        if (every := self.programme.overhaul_every) is None:
            return replace(kept, life=life)
        part_age = np.where(kept.part_age >= every, 0.0, kept.part_age)
        return Service(life, part_age, every - part_age, every)

    @cached_property
    def _reached(self) -> Floats:
        return self.fleet.flown(self.programme.reached)

    @cached_property
    def _switch(self) -> Floats:
        """The flying until a lasting measure applies; zero, and unused, where it never does."""
        return np.where(np.isfinite(self._reached), self._reached, 0.0)

    def _once(self, quantity: str, months: Any, work: Callable[[], Floats]) -> Floats:
        """Several metrics rest on the same few quantities. Each caller gets its own copy."""
        if np.ndim(months):
            return work()
        key = quantity, float(months)
        if key not in self._recent:
            if len(self._recent) >= _MOST_REMEMBERED:
                self._recent.clear()
            self._recent[key] = work()
        return self._recent[key].copy()

    @cached_property
    def _recent(self) -> dict[tuple[str, float], Floats]:
        return {}

    def _since_reached(self, flown: Floats) -> Floats:
        return np.where(flown > self._reached, flown - self._switch, 0.0)

    def _exposure(self, months: ArrayLike) -> Floats:
        end = self.remaining if self.programme.lasting else np.minimum(self.remaining, self._reached)
        return np.minimum(self.fleet.flown(months), end)

    @property
    def _changes_service(self) -> bool:
        return self.programme.overhaul_every is not None or self.programme.life_factor is not None

    def _count(self, flown: Floats) -> Floats:
        changes = self._changes_service
        if self.counting == "renewed":
            return self._renewals_across_change(flown) if changes else self.before.renewals(flown)
        hazard = self.before.hazard(np.minimum(flown, self._reached) if changes else flown)
        if changes:
            hazard = hazard + self.after.hazard(self._since_reached(flown))
        return -np.expm1(-hazard) if self.counting == "first" else hazard

    def _renewals_across_change(self, flown: Floats) -> Floats:
        since = self._since_reached(flown)
        if not self._reached.any():
            return self.after.renewals(since)
        if not since.any():
            return self.before.renewals(flown)
        # The part in place when the plan arrives may itself be a replacement, of any lower age.
        age, served = self.before.last_stretch(self._switch)
        kept = self.after.part_age > 0
        age, served = np.where(kept, age, 0.0), np.where(kept, served, 0.0)
        span = np.minimum(since, self.after.to_overhaul)
        if self.programme.life_factor is None:
            carried = renewals(self.life, age, served + span) - renewals(self.life, age, served)
        else:
            carried = self._carried_into_new_life(age, served, span)
        return (
            self.before.renewals(np.minimum(flown, self._reached))
            + np.where(span > 0, carried, 0.0)
            + self.after.after_overhauls(since, renewal_function)
        )

    def _carried_into_new_life(self, age: Floats, served: Floats, span: Floats) -> Floats:
        """Renewals under the plan's life, averaged over the ages that the part can have on its arrival."""
        old, new = self.life, self.after.life
        replaced = old.failure_probability(age, age + served)
        window = np.minimum(served, old.scale * 20.0 ** (1 / old.shape))  # hardly a part outlives this
        # The error goes as the share that is replaced, over the square of the steps.
        steps = int(np.clip(48 * np.sqrt(replaced.max()), 4, _MAX_CARRY_OVER_STEPS))
        edges = np.linspace(0, 1, steps + 1) ** 2
        renewed_by = [renewals(old, age, served - edge * window) for edge in edges]
        weights: Any = 1e-300
        weighted: Any = 0.0
        for step in range(steps):
            part_age = window * (edges[step] + edges[step + 1]) / 2
            weight = (renewed_by[step] - renewed_by[step + 1]) * np.exp(-old.cumulative_hazard(part_age))
            weights, weighted = weights + weight, weighted + weight * renewals(new, part_age, span)
        return (1 - replaced) * renewals(new, age + served, span) + replaced * weighted / weights
