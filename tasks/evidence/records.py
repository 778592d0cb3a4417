"""The records as of one date, read once and shared by every case."""

import json
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from duckdb import DuckDBPyConnection

from schemas.filter import Filter
from tasks.ages.fleet_ages import FleetAges
from tasks.ages.hosted_ages import HostedAges
from tasks.ages.hosts import Hosts
from tasks.ages.unit_days import day_number, pick, unit_day
from tasks.evidence.filters import Columns, column_key
from warehouse import evidence as store
from warehouse import parts
from warehouse.arrays import Floats, Integers

if TYPE_CHECKING:
    from tasks.evidence.placing import Placing

T = TypeVar("T")

_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")


@dataclass(frozen=True)
class QuarantinedRow:
    kind: str
    place: str
    cells: dict[str, str]
    """Those that are not at fault, by `column_key`."""
    unit: int
    """Its unit's number, or −1."""


class Records:
    """Units are numbered in order of their ids, and days count from 1970."""

    def __init__(self, connection: DuckDBPyConnection, as_of: date) -> None:
        self.connection = connection
        self.as_of = as_of
        self.today = day_number(as_of)
        self.units = store.units(connection)
        self.unit_ids = self.units.unit_id
        self.reports = store.reports(connection, as_of)
        self.report_ids = self.reports.report_id
        self.unit_columns = Columns(connection, store.UNITS, store.UNIT_COLUMNS, len(self.unit_ids))
        self.report_columns = Columns(
            connection, store.reports_source(as_of), store.REPORT_COLUMNS, len(self.report_ids)
        )
        self._worked_out: dict[str, Any] = {}
        self.as_filed = self
        self.placing: Placing | None = None

    def with_parts(self, placing: "Placing", ages: FleetAges | HostedAges) -> "Records":
        """The same records as one fleet sees them, with reports on its own units."""
        seen = copy(self)
        seen.placing, seen.reports, seen.ages, seen._worked_out = placing, placing.reports, ages, {}
        seen.last_reported = self.last_reported.copy()
        moved = placing.reports.unit != self.reports.unit
        arrived = np.fmax(self.reports.reported, pick(self.last_reported, self.reports.unit))
        np.fmax.at(seen.last_reported, placing.reports.unit[moved], arrived[moved])
        seen.quarantined = [
            replace(row, unit=-1) if row.kind == "defects" and placing.is_related[row.unit] else row
            for row in self.quarantined
        ]
        return seen

    @cached_property
    def hosts(self) -> Hosts:
        return Hosts(parts.spans(self.connection, self.as_of), len(self.unit_ids))

    @cached_property
    def maintenance(self) -> parts.Maintenance:
        return parts.maintenance(self.connection, self.as_of)

    def once(self, key: str, work: Callable[[], T]) -> T:
        """Keeps a result for the other cases that ask for it."""
        if key not in self._worked_out:
            self._worked_out[key] = work()
        return self._worked_out[key]

    @cached_property
    def ages(self) -> FleetAges | HostedAges:
        return FleetAges(self.connection, self.unit_ids, self.as_of)

    @cached_property
    def placed_by_serial(self) -> list[store.SerialMatch]:
        return store.placed_by_serial(self.connection, self.as_of)

    @cached_property
    def disputed_reports(self) -> list[store.DisputedReport]:
        return store.disputed_reports(self.connection, self.as_of)

    @cached_property
    def last_reported(self) -> Floats:
        return store.last_reported(self.connection, self.as_of)

    def place_of(self, report_id: str) -> str:
        return store.place_of_report(self.connection, report_id)

    def formerly_matching(self, where: Filter) -> Integers:
        """Of the units that have reports, those that matched in an earlier roster."""
        units, columns = self._former
        return units[columns.matching(where)] if len(units) else units

    @cached_property
    def _former(self) -> tuple[Integers, Columns]:
        units = store.former_units(self.connection)
        return units, Columns(self.connection, store.FORMER_UNITS, store.UNIT_COLUMNS, len(units))

    def quoted_totals(self, clock: str) -> Integers:
        """The unit-days of the reports and inspections that give a total."""
        rows = [
            each[(each.unit >= 0) & ~np.isnan(each.on_clock(clock))] for each in (self.reports, self._work)
        ]
        return np.concatenate([unit_day(each.unit, each.day) for each in rows])

    def work_on(self, case_key: str) -> store.Work:
        """A case's inspections and actions."""
        span = slice(*(np.searchsorted(self._work.case_key, case_key, side) for side in _SIDES))
        return self._work[span]

    @cached_property
    def _work(self) -> store.Work:
        return store.work(self.connection, self.as_of) if self.as_filed is self else self.as_filed._work

    @cached_property
    def quarantined(self) -> list[QuarantinedRow]:
        rows = []
        for row in store.quarantined(self.connection):
            cells, at_fault = json.loads(row.record or "{}"), row.fields_at_fault
            # With no one field at fault the row is malformed, and any cell may be in the wrong column.
            sound = {} if None in at_fault else {k: v for k, v in cells.items() if v and k not in at_fault}
            sound = {column_key(name): str(value) for name, value in sound.items()}
            rows.append(
                QuarantinedRow(
                    row.kind, f"{row.file} line {row.line}", sound, row.unit if "unitid" in sound else -1
                )
            )
        return rows
