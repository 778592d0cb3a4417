"""When a limit falls for each unit. Every time is flying from today on the case's clock, and negative in the past."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Fleet
from schemas.errors import InputError
from schemas.step import Limit
from tasks.assess.fleet_mode import FleetMode, ShopVisits
from tasks.wording import some_of


@dataclass(frozen=True)
class Moment:
    """For each unit, by the calendar and by its flying."""

    months: Any
    flown: Any


@dataclass(frozen=True)
class Times:
    flown: Any
    governed_by: Any
    """The key that sets each, such as "grace.cycles"."""

    def sooner(self, other: "Times") -> "Times":
        return self.unless(other.flown < self.flown, other)

    def later(self, other: "Times") -> "Times":
        return self.unless(other.flown > self.flown, other)

    def unless(self, condition: Any, other: "Times") -> "Times":
        labels = (np.asarray(each.governed_by, object) for each in (other, self))
        return Times(np.where(condition, other.flown, self.flown), np.where(condition, *labels))


@dataclass(frozen=True)
class Clocks:
    """Arrays cover the entries of the mode's fleet: its units at risk, then future deliveries."""

    mode: FleetMode
    fleet: Fleet
    as_of: date

    def first_of(self, limit: Limit, name: str, origin: Moment, place: str) -> Times:
        times = Times(np.inf, None)
        for key, value in limit.given.items():
            times = times.sooner(
                Times(self._falls(key, value, origin, f"{place}.{name}.{key}"), f"{name}.{key}")
            )
        return times

    def interval(self, limit: Limit, place: str) -> Floats:
        spans = [
            self._visits(place).every
            if key == "shop_visit"
            else value * self._per(key, f"{place}.every.{key}")
            for key, value in limit.given.items()
        ]
        return np.min(np.broadcast_arrays(*spans, np.full(len(self.rate), np.inf)), axis=0)

    def at(self, months: Any) -> Moment:
        """A unit has flown nothing before it is delivered, and one with no date comes after any day."""
        fleet = self.mode.fleet
        with np.errstate(invalid="ignore"):
            flown = (months - fleet.delivered_in) * self.rate
        flown = np.where(self.is_to_come, np.maximum(flown, 0), flown)
        return Moment(months, np.where(fleet.in_service | np.isinf(months), flown, 0))

    def months_after(self, flown: Any) -> Any:
        return flown / self.rate + self.mode.fleet.delivered_in

    def months_to(self, days: Any) -> Any:
        apart = np.asarray(days, dtype="datetime64[D]") - np.datetime64(self.as_of, "D")
        return apart / np.timedelta64(1, "D") / DAYS_PER_MONTH

    def padded(self, of_units: Any, of_deliveries: Any) -> Any:
        return np.concatenate(
            [of_units, np.full(len(self.rate) - len(of_units), of_deliveries, of_units.dtype)]
        )

    @cached_property
    def rate(self) -> Floats:
        """Where no rate is known, any serves to tell what is overdue by the calendar."""
        per_month = np.nan_to_num(self.mode.fleet.per_month)
        return np.where(
            per_month > 0, per_month, np.median(per_month[per_month > 0]) if per_month.any() else 1.0
        )

    @cached_property
    def is_to_come(self) -> Any:
        return (self.mode.fleet.delivered_in > 0) | ~self.mode.fleet.in_service

    @cached_property
    def months_in_service(self) -> Floats:
        """NaN where the roster does not say."""
        on_roster = self.padded(-self.months_to(self.mode.evidence.at_risk.in_service_on), np.nan)
        return np.where(self.is_to_come, -self.mode.fleet.delivered_in, on_roster)

    def _falls(self, key: str, value: Any, origin: Moment, place: str) -> Any:
        if key == "shop_visit":
            visits = self._visits(place)
            last = self.padded(self.months_to(visits.last_on), np.nan)
            return np.where(last > origin.months, self.at(last).flown, self._next_visit(visits, origin))
        if key == "date":
            return self.at(self.months_to(value)).flown
        if key in ("days", "months"):
            return self.at(origin.months + (value / DAYS_PER_MONTH if key == "days" else value)).flown
        if key == "total_months":
            remedy = "no in_service is on record to count from for {}. Add it to the roster"
            return (
                value - np.where(self.is_to_come, 0, self._known(self.months_in_service, place, remedy))
            ) * self.rate
        if key.startswith("total_"):
            clock = key.removeprefix("total_")
            return (value - self._total(clock, place)) * self._per(clock, place)
        return origin.flown + value * self._per(key, place)

    def _next_visit(self, visits: ShopVisits, origin: Moment) -> Floats:
        """The first after the origin, which may itself lie ahead."""
        return (
            visits.next_in
            + np.ceil(np.maximum(origin.flown - visits.next_in, 0) / visits.every) * visits.every
        )

    def _per(self, key: str, place: str) -> Any:
        """The flying on the case's clock in one of these."""
        if key in ("days", "months"):
            return self.rate / (DAYS_PER_MONTH if key == "days" else 1)
        fleet = self.mode.fleet
        remedy = "nothing gives the length of a flight for {}. Add usage.hours_per_cycle"
        return self._known(fleet.age_per_hour if key == "hours" else fleet.age_per_flight, place, remedy)

    def _total(self, clock: str, place: str) -> Floats:
        if clock == self.fleet.clock:
            return self.mode.fleet.age
        earlier = self.mode.evidence.earlier
        assert earlier and earlier.facts.background.other_totals is not None
        totals = self.padded(earlier.facts.background.other_totals[self.mode.places], 0.0)
        remedy = f"no total of {clock} is on record for {{}}. Load total_{clock}, or give the limit on the case's clock"
        return self._known(np.where(self.is_to_come, 0, totals), place, remedy)

    def _visits(self, place: str) -> ShopVisits:
        if self.mode.shop_visits is None:
            raise InputError.at_key(place, "nothing says when shop visits come. Add fleet.shop_visit.")
        return self.mode.shop_visits

    def _known(self, values: Floats, place: str, remedy: str) -> Floats:
        if (unknown := np.isnan(values)).any():
            ids = self.mode.evidence.at_risk.unit_ids[unknown[self.mode.units]]
            raise InputError.at_key(place, remedy.format(some_of(ids) or "future deliveries") + ".")
        return values
