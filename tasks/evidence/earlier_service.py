"""What a mode's units have been through: flying since an earlier day, clear inspections, failures after a fix."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Fleet
from schemas.mode import Mode
from tasks.ages.unit_days import day_number
from tasks.evidence.background import Flying
from tasks.evidence.covariates import covariate_columns
from tasks.evidence.facts import CaseFacts
from tasks.evidence.histories import histories_of, spells_of
from tasks.evidence.spells import KINDS_IN_ORDER, Spell
from tasks.evidence.tables import Events, places_in
from warehouse.arrays import ArrayTable, Integers, Texts

_FAILURES = ("report", "found")


@dataclass(frozen=True)
class Flown(ArrayTable):
    """Stretches of flying at risk, each by one unit, on one part and at one rate."""

    unit: Integers
    """Its place in the case's facts."""
    unit_id: Texts
    begins: Floats
    """Months after the earlier day."""
    age: Floats
    part_age: Floats
    end_age: Floats
    per_month: Floats
    hours_per_cycle: Floats
    covariates: Floats


@dataclass(frozen=True)
class EarlierService:
    mode: Mode
    fleet: Fleet
    facts: CaseFacts

    def flown_since(self, since: date) -> Flown:
        units, flying = self.facts.units, self.facts.background.flying_since[since]
        unit, spells = self._spells(flying)
        fitted_at, start, end = (
            spells[:, Spell._fields.index(name)] for name in ("fitted_at", "start", "end")
        )
        covariates = covariate_columns(units, self.mode.life.covariates)[1]
        pieces = []
        for first_day, first_age, last_age, per_month in (
            (flying.first_day, flying.first_age, flying.recorded_age, _recorded_rate(flying)),
            (flying.recorded_on, flying.recorded_age, units.age, units.per_month),
        ):
            age, end_age = np.maximum(start, first_age[unit]), np.minimum(end, last_age[unit])
            flew = (end_age > age) & (per_month[unit] > 0)
            own, age = unit[flew], age[flew]
            every = self.fleet.overhaul_every
            pieces.append(
                Flown(
                    unit=own,
                    unit_id=units.unit_id[own],
                    begins=(first_day[own] - day_number(since)) / DAYS_PER_MONTH
                    + (age - first_age[own]) / per_month[own],
                    age=age,
                    part_age=np.maximum(
                        age - np.maximum(fitted_at[flew], age // every * every if every else 0), 0
                    ),
                    end_age=end_age[flew],
                    per_month=per_month[own],
                    hours_per_cycle=units.hours_per_cycle[own],
                    covariates=covariates[own],
                )
            )
        return Flown.stacked(*pieces)

    def months_to_first(self, kinds: tuple[str, ...], since: date) -> Floats:
        """For each unit of the facts, from this day to its first event of these kinds; infinite if it has none."""
        events = self._events[np.isin(self._events.kind, kinds) & (self._events.day >= day_number(since))]
        months = np.full(len(self.facts.units), np.inf)
        np.minimum.at(months, self._places(events), (events.day - day_number(since)) / DAYS_PER_MONTH)
        return months

    def last_on(self, kind: str) -> Any:
        """For each unit of the facts, the date of its last event of this kind, or NaT."""
        events, days = self._events[self._events.kind == kind], np.full(len(self.facts.units), np.nan)
        np.fmax.at(days, self._places(events), events.day)
        return days.astype("datetime64[D]")

    def ages_on(self, units: Integers, dates: Any) -> Floats:
        """For work on record; NaN for any other day."""
        known, ages = self.facts.background.work_ages, np.full(len(units), np.nan)
        dated = np.flatnonzero(~np.isnat(dates))
        keys = zip(
            self.facts.units.unit_id[units[dated]].tolist(),
            dates[dated].astype(np.int64).tolist(),
            strict=True,
        )
        ages[dated] = [known.get(key, np.nan) for key in keys]
        return ages

    def inspection_ages(self, units: Integers, from_ages: Floats, *, findings_too: bool = False) -> Floats:
        """A column for each of these units: its ages at its clear inspections since that age, and then NaN."""
        made = self._events[np.isin(self._events.kind, ("clear", "found") if findings_too else ("clear",))]
        on_record: dict[int, dict[int, float]] = {}
        places, known = self._places(made).tolist(), self.facts.background.work_ages
        for unit, unit_id, day, age in zip(
            places, made.unit_id, made.day.tolist(), made.age.tolist(), strict=True
        ):
            on_record.setdefault(unit, {})[day] = known.get((unit_id, day), age)
        own = {
            column: [age for age in on_record[unit].values() if age >= from_ages[column]]
            for column, unit in enumerate(units.tolist() if on_record else ())
            if unit in on_record
        }
        ages = np.full((max(map(len, own.values()), default=0), len(units)), np.nan)
        for column, found in own.items():
            ages[: len(found), column] = found
        return ages

    def failures_since(self, day: date) -> int:
        return int((self._failures.day > day_number(day)).sum())

    def failure_ages(self, until: date) -> list[float]:
        return list(self._failures.age[self._failures.day <= day_number(until)].tolist())

    @cached_property
    def _failures(self) -> Events:
        """A unit has at most one a day."""
        events = self._events[np.isin(self._events.kind, _FAILURES)]
        places = {
            key: place for place, key in enumerate(zip(events.unit_id, events.day.tolist(), strict=True))
        }
        return events[np.fromiter(places.values(), np.intp, len(places))]

    @cached_property
    def failures_after_fix(self) -> list[str] | None:
        """The unit of each failure that followed a terminating action. None if no unit has had one."""
        events = self._events
        if not (events.kind == "terminated").any():
            return None
        order = np.array([KINDS_IN_ORDER.index(kind) for kind in events.kind])
        events = events[np.lexsort((order, events.day))]
        fixed, failures = set(), {}
        for unit_id, day, kind in zip(events.unit_id, events.day.tolist(), events.kind, strict=True):
            if kind == "terminated":
                fixed.add(unit_id)
            elif kind == "renewed":
                fixed.discard(unit_id)
            elif kind in _FAILURES and unit_id in fixed:
                failures[unit_id, day] = unit_id
        return list(failures.values())

    @cached_property
    def _events(self) -> Events:
        return self.facts.events[self.facts.events.mode == self.mode.name]

    def _places(self, events: Events) -> Integers:
        return places_in(self.facts.units.unit_id, events.unit_id) if len(events) else np.zeros(0, np.intp)

    def _spells(self, flying: Flying) -> tuple[Integers, Floats]:
        """Up to today. The fit ends a unit's flying at its last reading, but it flew on until it was taken out."""
        units, events = self.facts.units, self._events
        unit = self._places(events)
        months_past_record = (events.day - flying.recorded_on[unit]) / DAYS_PER_MONTH
        rate = np.where(
            months_past_record > 0, np.nan_to_num(units.per_month)[unit], _recorded_rate(flying)[unit]
        )
        on_the_day = flying.recorded_age[unit] + rate * months_past_record
        enders = ("terminated", *(_FAILURES if self.mode.after_failure == "leaves" else ()))
        ends_flying = np.isin(events.kind, enders) & (events.day > flying.first_day[unit])
        events = replace(events, age=np.where(ends_flying, np.fmax(events.age, on_the_day), events.age))
        # A crack's growth shifts ages in the fit, and has no bearing on what was flown.
        mode = self.mode.model_copy(update={"growth": None})
        histories = histories_of(mode, replace(self.facts, events=events), units.age)
        return spells_of(histories, units.age, units.retired)


def _recorded_rate(flying: Flying) -> Floats:
    days = np.maximum(flying.recorded_on - flying.first_day, 1)
    return (flying.recorded_age - flying.first_age) / days * DAYS_PER_MONTH
