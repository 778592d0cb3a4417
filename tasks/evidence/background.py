"""What a case's plans and earlier runs add to its facts: the days that they count from, and the units as of then."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache, partial

import numpy as np
from duckdb import DuckDBPyConnection

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Case
from schemas.errors import InputError, nearest
from schemas.filter import Filter
from tasks.ages.unit_days import day_number
from tasks.evidence.records import Records
from tasks.evidence.tables import Events, Units, places_in
from warehouse import earlier_fits
from warehouse.arrays import Integers, Mask, Texts
from warehouse.earlier_fits import EarlierFit
from warehouse.earlier_flags import EarlierFlag, earlier_flags

MONTHS_BACK = (3, 6, 12)
"""The fits of so long before are checked against what came."""


class EarlierRuns:
    """What the runs before one have left, as of a date. It is read once, for all cases."""

    def __init__(
        self,
        connection: DuckDBPyConnection,
        as_of: date,
        before_run: int | None = None,
        *,
        looks_back: bool = True,
    ) -> None:
        """A backfill does not look back at recent fits, since it assesses several dates before it stores any."""
        self.flags = earlier_flags(connection, as_of, before_run)
        self.baselines = cache(partial(earlier_fits.baselines, connection, before_run=before_run))
        # Two days short, so that a month's end finds the end of a shorter month.
        days = (
            as_of - timedelta(min(round(months * DAYS_PER_MONTH) - 2, as_of.toordinal() - 1))
            for months in MONTHS_BACK
        )
        self.recent_fits = [earlier_fits.fits_near(connection, day, before_run) for day in days if looks_back]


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
    """Arrays cover the units of the case's facts."""

    flags: tuple[EarlierFlag, ...] = ()
    """Those that opened before the as-of date, and were still open."""
    baselines: Mapping[str, list[EarlierFit]] = field(default_factory=dict)
    """By adopted plan."""
    recent_fits: tuple[EarlierFit, ...] = ()
    flying_since: Mapping[date, Flying] = field(default_factory=dict)
    """For the day on which the oldest flag opened, each adopted plan's start, and the day of each of those fits."""
    work_ages: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """A unit's age on the day of an inspection or a renewal, between its readings."""
    groups: Mapping[str, Mask] = field(default_factory=dict)
    """The units that each step's `where` selects."""
    operators: Texts | None = None
    other_totals: Floats | None = None
    """Today's ages on the clock that is not the case's, if a step has a limit on it."""

    @property
    def flagged_on(self) -> date | None:
        return min((flag.opened_on for flag in self.flags), default=None)

    def without_history(self) -> "Background":
        return replace(self, flags=(), baselines={}, recent_fits=(), flying_since={})

    def selected(self, where: Filter) -> Mask:
        return self.groups[repr(where)]

    def digest(self) -> bytes:
        arrays = [
            *self.groups.values(),
            *(values for flying in self.flying_since.values() for values in vars(flying).values()),
        ]
        arrays += [] if self.other_totals is None else [self.other_totals]
        operators = None if self.operators is None else self.operators.tolist()
        words = (
            self.flags,
            self.baselines,
            self.recent_fits,
            list(self.flying_since),
            self.work_ages,
            operators,
        )
        return b"".join([repr(words).encode(), *(values.tobytes() for values in arrays)])


def gather_background(
    case_id: str, case: Case, units: Units, events: Events, records: Records, runs: EarlierRuns
) -> Background:
    assert case.fleet
    if not case.methods:
        return Background()
    clock, numbers = case.fleet.clock, _numbers(units.unit_id, records)
    starts = {
        plan.name: plan.start
        for plan in case.plans
        if plan.adopted and plan.start and plan.start < records.as_of
    }
    baselines = {
        name: [fit for fit in runs.baselines(start)[case_id] if fit.made_on < records.as_of]
        for name, start in starts.items()
    }
    recent = tuple(fit for by_case in runs.recent_fits for fit in by_case[case_id])
    flags = tuple(runs.flags[case_id])
    fits = [*recent, *(fit for own in baselines.values() for fit in own)]
    days = {Background(flags).flagged_on, *starts.values(), *(fit.made_on for fit in fits)}
    steps = [step for plan in case.plans for step in plan.steps]
    other = "hours" if clock == "cycles" else "cycles"
    needs_other = any(f"total_{other}" in limit.given for step in steps for limit in step.limits.values())
    return Background(
        flags,
        baselines,
        recent,
        {day: _flying_since(day, units, numbers, clock, records) for day in sorted(filter(None, days))},
        _work_ages(units, events, numbers, clock, records) if case.plans else {},
        _groups(case, numbers, records),
        records.unit_columns.values("operator")[numbers] if case.plans else None,
        _other_totals(units, numbers, other, records) if needs_other else None,
    )


def _numbers(unit_ids: Texts, records: Records) -> Integers:
    place_of = records.once(
        "unit places", lambda: {unit: n for n, unit in enumerate(records.unit_ids.tolist())}
    )
    return np.fromiter(map(place_of.__getitem__, unit_ids.tolist()), np.int64, len(unit_ids))


def _groups(case: Case, numbers: Integers, records: Records) -> dict[str, Mask]:
    groups, columns = {}, records.unit_columns
    for plan_number, plan in enumerate(case.plans, 1):
        for number, step in enumerate(plan.steps, 1):
            if unknown := [name for name in step.where if not columns.has(name)]:
                raise InputError.at_key(
                    f"plans[{plan_number}].steps[{number}].where",
                    f'units have no column "{unknown[0]}". Use one such as {nearest(unknown[0], columns.names)}.',
                )
            if step.where:
                groups[repr(step.where)] = columns.matching(step.where)[numbers]
    return groups


def _last_days(numbers: Integers, records: Records) -> Integers:
    return np.fmin(records.units.retired[numbers], records.today).astype(np.int64)


def _ages_on(days: Integers, units: Units, numbers: Integers, clock: str, records: Records) -> Floats:
    """Evenly between two records, and at the unit's rate before the first and after the last."""
    ages, per_day = records.ages.clocks[clock].filled, np.nan_to_num(units.per_month) / DAYS_PER_MONTH
    before, day_before = ages.on(numbers, days)
    after, day_after = ages.next_from(numbers, days)
    between = before + (after - before) * (days - day_before) / np.maximum(day_after - day_before, 1)
    counted_back = after - per_day * (day_after - days)
    projected = units.age - per_day * (_last_days(numbers, records) - days)
    return np.clip(
        np.where(np.isnan(after), projected, np.where(np.isnan(before), counted_back, between)), 0, units.age
    )


def _flying_since(since: date, units: Units, numbers: Integers, clock: str, records: Records) -> Flying:
    last_day = _last_days(numbers, records)
    first_day = np.minimum(np.fmax(units.in_service, day_number(since)), last_day).astype(np.int64)
    first_age = _ages_on(first_day, units, numbers, clock, records)
    recorded_age, recorded_on = records.ages.clocks[clock].filled.on(numbers, last_day)
    is_later = recorded_on > first_day
    return Flying(
        first_day.astype(float),
        first_age,
        np.where(is_later, recorded_on, first_day),
        np.where(is_later, np.clip(recorded_age, first_age, units.age), first_age),
    )


def _work_ages(
    units: Units, events: Events, numbers: Integers, clock: str, records: Records
) -> dict[tuple[str, int], float]:
    work = events[events.kind != "report"]
    if not len(work):
        return {}
    places = places_in(units.unit_id, work.unit_id)
    ages = np.fmax(work.age, _ages_on(work.day, units[places], numbers[places], clock, records))
    return dict(zip(zip(work.unit_id.tolist(), work.day.tolist(), strict=True), ages.tolist(), strict=True))


def _other_totals(units: Units, numbers: Integers, other: str, records: Records) -> Floats:
    total, recorded_on = records.ages.clocks[other].on(numbers, records.today)
    per_month = units.per_month * units.hours_per_cycle ** (1 if other == "hours" else -1)
    return total + np.nan_to_num(per_month) / DAYS_PER_MONTH * (records.today - recorded_on)
