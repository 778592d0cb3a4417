"""What a mode's units have been through: flying since an earlier day, clear inspections, failures after a fix."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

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

    def clear_inspections(self, unit_ids: Texts, from_ages: Floats) -> Floats:
        """A column for each of these units: its ages at its clear inspections since that age, and then NaN."""
        clear = self._events[self._events.kind == "clear"]
        on_record: dict[str, dict[int, float]] = {}
        for unit_id, day, age in zip(
            clear.unit_id.tolist(), clear.day.tolist(), clear.age.tolist(), strict=True
        ):
            on_record.setdefault(unit_id, {})[day] = age
        own = {
            place: [age for age in on_record[unit_id].values() if age >= from_ages[place]]
            for place, unit_id in enumerate(unit_ids.tolist() if on_record else ())
            if unit_id in on_record
        }
        ages = np.full((max(map(len, own.values()), default=0), len(unit_ids)), np.nan)
        for place, found in own.items():
            ages[: len(found), place] = found
        return ages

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
        return places_in(self.facts.units.unit_id, events.unit_id)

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
