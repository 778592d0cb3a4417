"""What the records say about one case's fleet on one date. An assessment needs nothing else from them."""

from dataclasses import dataclass, field, replace
from datetime import date
from hashlib import sha256

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Case, Fleet, Usage
from schemas.errors import InputError, nearest
from tasks.ages.unit_days import day_number, pick
from tasks.caveats import Caveat
from tasks.evidence import age_doubts, deliveries, doubts
from tasks.evidence.background import Background
from tasks.evidence.coverage import Coverage
from tasks.evidence.decided import Decided
from tasks.evidence.events import events_of
from tasks.evidence.fleet_records import seen_by
from tasks.evidence.former_units import left_after_failing
from tasks.evidence.matching import failures_of, require_columns
from tasks.evidence.records import Records
from tasks.evidence.reporting import coverage_of
from tasks.evidence.tables import Events, Units
from tasks.evidence.usage import or_median, usage_of
from tasks.evidence.whereabouts import whereabouts_of
from warehouse.arrays import Integers, Mask


@dataclass(frozen=True)
class CaseFacts:
    as_of: date
    units: Units
    events: Events
    caveats: tuple[Caveat, ...] = ()
    background: Background = field(default_factory=Background)
    gaps: Coverage = field(default_factory=Coverage)
    """The periods that the reports do not cover."""
    delays: Coverage = field(default_factory=Coverage)
    """The latest periods, whose reports are not all in."""

    @property
    def has_rates(self) -> bool:
        return not np.isnan(self.units.per_month).any()

    @property
    def has_clear_inspections(self) -> bool:
        return bool((self.events.kind == "clear").any())

    @property
    def is_to_come(self) -> Mask:
        """True for each unit that is still to be delivered."""
        return self.units.in_service > day_number(self.as_of)

    @property
    def flying_unit_ids(self) -> list[str]:
        return list(self.units.unit_id[~self.units.retired & ~self.is_to_come].tolist())

    @property
    def report_ids(self) -> list[str]:
        return list(filter(None, self.events.report_id))

    def digest(self) -> bytes:
        """Differs if any of the facts do, the date apart."""
        digest = sha256(repr([(each.kind, each.mode, each.details) for each in self.caveats]).encode())
        for caveat in self.caveats:
            digest.update(f"{len(caveat.subjects)} {chr(0).join(caveat.subjects)}".encode())
        for values in (*self.units.columns().values(), *self.events.columns().values()):
            digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
        digest.update(self.background.digest())
        digest.update(self.gaps.digest() + self.delays.digest())
        return digest.digest()


def gather_facts(case_id: str, case: Case, records: Records) -> CaseFacts | None:
    """None for a case without failure modes, which needs no records."""
    fleet = case.fleet
    if fleet is None or not case.modes:
        return None
    members = records.once(f"units {fleet.where}", lambda: _fleet_units(fleet, records))
    records = seen_by(fleet.where, records)
    for number, mode in enumerate(case.modes, 1):
        require_columns(mode, number, records)
    decided = Decided(case_id, case, records)
    failures = np.any([failures_of(mode, records, decided) for mode in case.modes], axis=0)
    left_on = left_after_failing(fleet, records, failures)
    # Many cases are about one fleet, whose ages and rates are then worked out once.
    carried = "units_per_aircraft" in fleet.model_fields_set and records.placing and fleet.units_per_aircraft
    key = repr(
        (fleet.where, fleet.clock, fleet.records_from, fleet.records_cover, case.usage, left_on, carried or 0)
    )
    units, shared = records.once(key, lambda: _fleet_facts(fleet, case.usage, records, members, left_on))
    covariates = {}
    for name in dict.fromkeys(name for mode in case.modes for name in mode.life.covariates):
        _require_column(records, name, "life.covariates")
        covariates[name] = records.unit_columns.values(name)[units]
    table = replace(shared.units, covariates=covariates)
    per_day = table.per_month / DAYS_PER_MONTH
    events, event_caveats = events_of(case_id, case, fleet, records, units, table.age, per_day)
    table, early = deliveries.once_failed(table, events, records.today)
    quarantined = doubts.about_quarantine(case_id, case, fleet, records, units)
    return replace(
        shared, units=table, events=events, caveats=(*event_caveats, *early, *quarantined, *shared.caveats)
    )


def _fleet_facts(
    fleet: Fleet, usage: Usage, records: Records, members: Integers, left_on: dict[int, int]
) -> tuple[Integers, CaseFacts]:
    """The units' numbers, and the facts that hold for any mode. Those in `left_on` count as retired on that day."""
    units = np.union1d(members, np.fromiter(left_on, np.int64))
    retired_on = records.units.retired.copy()
    retired_on[list(left_on)] = np.fmin(retired_on[list(left_on)], list(left_on.values()))
    is_to_come, early = deliveries.still_to_come(fleet, records, units)
    if is_to_come.all():
        raise InputError.at_key(
            "fleet.where", f"no matching unit was in service by {records.as_of}. Assess a later date."
        )
    flying, caveats = _in_service(fleet, usage, records, units[~is_to_come], retired_on)
    table = deliveries.with_deliveries(flying, units, is_to_come, records)
    for values in table.columns().values():
        values.flags.writeable = False
    gaps, delays, unreported = coverage_of(fleet, records, units, table)
    no_events = Events.of(mode="", unit_id=table.unit_id[:0], kind="", day=0, age=0.0)
    return units, CaseFacts(
        records.as_of, table, no_events, (*early, *caveats, *unreported), gaps=gaps, delays=delays
    )


def _in_service(
    fleet: Fleet, usage: Usage, records: Records, units: Integers, retired_on: Floats
) -> tuple[Units, list[Caveat]]:
    ages = records.ages.clocks[fleet.clock]
    retired_on = retired_on[units]
    last_day = np.fmin(retired_on, records.today).astype(np.int64)
    recorded_age, recorded_on = ages.on(units, last_day)
    if np.isnan(recorded_age).all():
        raise InputError.at_key(
            "fleet.clock",
            f"no unit of the fleet has {fleet.clock} on record by {records.as_of}. "
            f"Load utilisation with {fleet.clock} or total_{fleet.clock}, or choose the other clock.",
        )
    where = whereabouts_of(fleet, records, units, retired_on <= records.today)
    # A unit flies as its aircraft does, and a spare would fly as the others do.
    flies = ~where.is_spare | where.is_spare.all()
    per_month, hours_per_cycle = np.full((2, len(units)), np.nan)
    per_month[flies], hours_per_cycle[flies], standing = usage_of(
        usage, fleet.clock, records.as_filed, np.where(where.aircraft < 0, units, where.aircraft)[flies]
    )
    per_month, hours_per_cycle = or_median(per_month), or_median(hours_per_cycle)
    per_day = per_month / DAYS_PER_MONTH
    projected = recorded_age + np.nan_to_num(per_day) * (last_day - recorded_on) * ~where.is_spare
    since_delivery = per_day * (last_day - records.units.in_service[units])
    estimated = np.where(np.isnan(since_delivery), or_median(projected), np.maximum(since_delivery, 0))
    table = Units.of(
        unit_id=records.unit_ids[units],
        retired=retired_on <= records.today,
        recorded_age=recorded_age,
        entry=_entry_ages(fleet, records, units, per_day),
        age=np.where(np.isnan(projected), estimated, projected),
        per_month=per_month,
        hours_per_cycle=hours_per_cycle,
        in_service=records.units.in_service[units],
        aircraft=pick(records.unit_ids, where.aircraft, None),
        is_spare=where.is_spare & ~(retired_on <= records.today),
    )
    caveats = [
        *where.caveats,
        *doubts.about_fleet(fleet, records, units),
        *age_doubts.about_ages(
            fleet, records, units, table.retired, table.is_spare, bool(np.isnan(per_month).any())
        ),
        *age_doubts.about_service_dates(fleet, records, units, per_day),
        *standing,
    ]
    return table, caveats


def _fleet_units(fleet: Fleet, records: Records) -> Integers:
    if not len(records.unit_ids):
        raise InputError.at_key(
            "fleet", "no units are on file. Put a file with unit_id and model in the inbox."
        )
    for name in fleet.where:
        _require_column(records, name, "fleet.where")
    matching = records.unit_columns.matching(fleet.where)
    if not matching.any():
        name, patterns = next(iter(fleet.where.items()))
        on_file = {value for value in records.unit_columns.values(name) if value}
        raise InputError.at_key(
            "fleet.where",
            f"no unit matches. On file, {name} has such values as {nearest(patterns[0], on_file)}. "
            "Correct where, or load the units.",
        )
    return np.flatnonzero(matching & ~(records.units.first_reported > records.today))


def _require_column(records: Records, name: str, key: str) -> None:
    if not records.unit_columns.has(name):
        raise InputError.at_key(
            key,
            f'units have no column "{name}". Use one such as '
            f"{nearest(name, records.unit_columns.names)}, or load a roster that has it.",
        )


def _entry_ages(fleet: Fleet, records: Records, units: Integers, per_day: Floats) -> Floats:
    """Each unit's age at `records_from`, projected from the reading nearest that date."""
    if fleet.records_from is None:
        return np.zeros(len(units))
    opening = day_number(fleet.records_from)
    ages = records.ages.around(fleet.records_from, fleet.clock).filled
    age, day = ages.nearest(units, opening)
    if np.isnan(per_day).any() and (np.abs(day - opening) > 0).any():
        raise InputError.at_key(
            "fleet.records_from",
            f"ages on that date must be projected, and the records give no rate. "
            f"Set usage.{fleet.clock}_per_month.",
        )
    # A unit that stood still must not be counted back to less than it had already flown.
    already_flown = np.nan_to_num(ages.on(units, opening)[0])
    return np.maximum(age + np.nan_to_num(per_day) * (opening - day), already_flown)
