"""What a case's open flags and adopted plans add to its facts: the days that they count from, and the ages then."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Case
from tasks.ages.unit_days import day_number
from tasks.evidence.records import Records
from tasks.evidence.tables import Units
from warehouse.earlier_flags import EarlierFlag


@dataclass(frozen=True)
class Flying:
    """Each unit's flying from an earlier day to its last record. After that it flies at its rate."""

    first_day: Floats
    """That day, or the unit's entry into service if it is later."""
    first_age: Floats
    recorded_on: Floats
    recorded_age: Floats


@dataclass(frozen=True)
class Background:
    flags: tuple[EarlierFlag, ...] = ()
    """Those that opened before the as-of date, and were still open."""
    flying_since: Mapping[date, Flying] = field(default_factory=dict)
    """For the day on which the oldest opened, and the start of each adopted plan."""

    @property
    def flagged_on(self) -> date | None:
        return min((flag.opened_on for flag in self.flags), default=None)

    def digest(self) -> bytes:
        arrays = (
            values.tobytes() for flying in self.flying_since.values() for values in vars(flying).values()
        )
        return b"".join([repr((self.flags, list(self.flying_since))).encode(), *arrays])


def gather_background(case: Case, units: Units, records: Records, flags: Sequence[EarlierFlag]) -> Background:
    assert case.fleet
    days = {Background(tuple(flags)).flagged_on, *(plan.start for plan in case.plans if plan.adopted)}
    earlier = sorted(day for day in days if day and day < records.as_of and case.methods)
    return Background(
        tuple(flags), {day: _flying_since(day, units, case.fleet.clock, records) for day in earlier}
    )


def _flying_since(since: date, units: Units, clock: str, records: Records) -> Flying:
    place_of = records.once(
        "unit places", lambda: {unit: n for n, unit in enumerate(records.unit_ids.tolist())}
    )
    numbers = np.fromiter(map(place_of.__getitem__, units.unit_id.tolist()), np.int64, len(units))
    ages, per_day = records.ages.clocks[clock].filled, np.nan_to_num(units.per_month) / DAYS_PER_MONTH
    last_day = np.fmin(records.units.retired[numbers], records.today)
    first_day = np.minimum(np.fmax(units.in_service, day_number(since)), last_day).astype(np.int64)

    before, day_before = ages.on(numbers, first_day)
    after, day_after = ages.next_from(numbers, first_day)
    between = before + (after - before) * (first_day - day_before) / np.maximum(day_after - day_before, 1)
    counted_back = after - per_day * (day_after - first_day)
    projected = units.age - per_day * (last_day - first_day)
    first_age = np.where(np.isnan(after), projected, np.where(np.isnan(before), counted_back, between))
    first_age = np.clip(first_age, 0, units.age)

    recorded_age, recorded_on = ages.on(numbers, last_day.astype(np.int64))
    is_later = recorded_on > first_day
    return Flying(
        first_day.astype(float),
        first_age,
        np.where(is_later, recorded_on, first_day),
        np.where(is_later, np.clip(recorded_age, first_age, units.age), first_age),
    )
