"""What the records say about one case's fleet on one date. An assessment needs nothing else from them."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Case, Fleet
from schemas.errors import InputError, nearest
from tasks.ages.stamps import Integers, day_number
from tasks.evidence import doubts
from tasks.evidence.events import events_of
from tasks.evidence.model import Floats
from tasks.evidence.records import Records
from tasks.evidence.usage import or_median, usage_of

COVARIATE = "covariate:"


@dataclass(frozen=True)
class CaseFacts:
    """Days count from 1970, ages are on the case's clock, and NaN is "not on record"."""

    as_of: date
    units: pd.DataFrame
    """Indexed by unit id: `retired` (true by the as-of date), `recorded_age` (its flying on record), `entry`
    (its age at `records_from`), `age` (projected to the as-of date), `per_month`, `hours_per_cycle`, and a
    text column `covariate:NAME` for each covariate."""
    events: pd.DataFrame
    """`mode`, `unit_id`, `day`, `kind` (report, found, clear, renewed, terminated), `age`, `report_id`,
    `hazard_level`."""
    warnings: tuple[str, ...]


def gather_facts(case_id: str, case: Case, records: Records) -> CaseFacts | None:
    """None for a case without failure modes, which needs no records."""
    fleet = case.fleet
    if fleet is None or not case.modes:
        return None
    units = _fleet_units(fleet, records)
    ages = records.ages.clocks[fleet.clock]
    retired_on = records.units["retired"].to_numpy()[units]
    last_day = np.fmin(retired_on, records.today).astype(np.int64)
    recorded_age, recorded_on = ages.on(units, last_day)
    if np.isnan(recorded_age).all():
        raise InputError(
            f"fleet.clock: no unit of the fleet has {fleet.clock} on record by {records.as_of}. "
            f"Load utilisation with {fleet.clock} or total_{fleet.clock}, or choose the other clock."
        )
    per_month, hours_per_cycle = usage_of(case.usage, fleet.clock, records, units)
    per_day = per_month / DAYS_PER_MONTH
    projected = recorded_age + np.nan_to_num(per_day) * (last_day - recorded_on)
    since_delivery = per_day * (last_day - records.units["in_service"].to_numpy()[units])
    estimated = np.where(np.isnan(since_delivery), or_median(projected), np.maximum(since_delivery, 0))
    columns = {
        "retired": retired_on <= records.today,
        "recorded_age": recorded_age,
        "entry": _entry_ages(fleet, records, units, per_day),
        "age": np.where(np.isnan(projected), estimated, projected),
        "per_month": per_month,
        "hours_per_cycle": hours_per_cycle,
    }
    for name in dict.fromkeys(name for mode in case.modes for name in mode.life.covariates):
        _require_column(records, name, "life.covariates")
        columns[COVARIATE + name] = records.unit_columns.values(name)[units]
    events, event_warnings = events_of(case_id, case, fleet, records, units, columns["age"], per_day)
    warnings = (
        *event_warnings,
        *doubts.about_quarantine(case_id, case, fleet, records, units),
        *doubts.about_fleet(fleet, records, units),
        *doubts.about_ages(fleet, records, units[~columns["retired"]], bool(np.isnan(per_month).any())),
    )
    index = pd.Index(records.unit_ids[units], dtype=object, name="unit_id")
    return CaseFacts(records.as_of, pd.DataFrame(columns, index=index), events, warnings)


def _fleet_units(fleet: Fleet, records: Records) -> Integers:
    if records.units.empty:
        raise InputError("fleet: no units are on file. Put a file with unit_id and model in the inbox.")
    for name in fleet.where:
        _require_column(records, name, "fleet.where")
    matching = records.unit_columns.matching(fleet.where)
    if not matching.any():
        name, patterns = next(iter(fleet.where.items()))
        on_file = {value for value in records.unit_columns.values(name) if value}
        raise InputError(
            f"fleet.where: no unit matches. On file, {name} has such values as {nearest(patterns[0], on_file)}. "
            "Correct where, or load the units."
        )
    is_later = (records.units[["in_service", "first_reported"]].to_numpy() > records.today).any(axis=1)
    if not (matching & ~is_later).any():
        raise InputError(
            f"fleet.where: no matching unit was in service by {records.as_of}. Assess a later date."
        )
    return np.flatnonzero(matching & ~is_later)


def _require_column(records: Records, name: str, key: str) -> None:
    if not records.unit_columns.has(name):
        raise InputError(
            f'{key}: units have no column "{name}". Use one such as '
            f"{nearest(name, records.unit_columns.names)}, or load a roster that has it."
        )


def _entry_ages(fleet: Fleet, records: Records, units: Integers, per_day: Floats) -> Floats:
    """Each unit's age at `records_from`, projected from the reading nearest that date."""
    if fleet.records_from is None:
        return np.zeros(len(units))
    opening = day_number(fleet.records_from)
    age, day = records.ages.around(fleet.records_from, fleet.clock).nearest(units, opening)
    if np.isnan(per_day).any() and (np.abs(day - opening) > 0).any():
        raise InputError(
            f"fleet.records_from: ages on that date must be projected, and the records give no rate. "
            f"Set usage.{fleet.clock}_per_month."
        )
    return np.maximum(age + np.nan_to_num(per_day) * (opening - day), 0)
