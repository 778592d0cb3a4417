"""Keeping the stored fleet and ages up to date, at the cost of what changed."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from tasks.ages.tracing import Traced, trace_units
from tasks.ages.unit_days import dates_of, day_of, unit_of
from warehouse import ages as store
from warehouse.arrays import Integers
from warehouse.fleet import resolve_units
from warehouse.spans import update_spans
from warehouse.sql import insert_columns, transaction

# Units whose changes go further back are traced whole, a few at a time.
_RECENT = timedelta(days=62)


def update_ages(connection: DuckDBPyConnection) -> None:
    if not store.has_changes(connection):
        return
    with transaction(connection):
        renamed = resolve_units(connection)
        changed = store.take_changes(connection) | dict.fromkeys(renamed, date.min)
        for host, day in update_spans(connection).items():
            changed[host] = min(day, changed.get(host, day))
        store.forget_ages(connection, renamed, date.min)
        unit_ids = store.fleet_ids(connection)
        since = np.array([changed.get(unit_id) for unit_id in unit_ids], "datetime64[D]")
        units = np.flatnonzero(~np.isnat(since))
        if not len(units):
            return
        with store.choosing(connection, unit_ids, units):
            events, units = store.event_days(connection), np.sort(store.units_with_ages(connection))
        is_recent = since[units] >= _recent_from(connection)
        recent = units[is_recent]
        groups = [(units[~is_recent], date.min), (recent, min(since[recent].tolist(), default=date.min))]
        for group, start in groups:
            for traced in trace_units(connection, unit_ids, group, start):
                _store(connection, unit_ids, traced, events)


def _recent_from(connection: DuckDBPyConnection) -> np.datetime64:
    """Shortly before the usual unit's last stored age. With none stored, nothing is recent."""
    usual = store.usual_last_date(connection)
    return np.datetime64(max(usual or date.max, date.min + _RECENT) - _RECENT)


def _store(
    connection: DuckDBPyConnection, unit_ids: NDArray[Any], traced: Traced, events: store.EventDays
) -> None:
    names = pa.array(unit_ids, pa.string())

    def add(table: str, clock: str, unit_days: Integers, **columns: Any) -> None:
        if len(unit_days):
            place = {"unit_id": names.take(unit_of(unit_days)), "date": dates_of(day_of(unit_days))}
            insert_columns(connection, table, place | {"clock": pa.repeat(clock, len(unit_days))} | columns)

    store.forget_ages(connection, unit_ids[traced.units].tolist(), traced.since)
    for clock, trace in traced.clocks.items():
        series = traced.worth_storing(clock, events)
        read_on = np.where(np.isnan(series.reading), np.datetime64("NaT", "D"), dates_of(series.read_day))
        add(
            "ages",
            clock,
            series.unit_days,
            age=series.age,
            logged=series.logged,
            reading=series.reading,
            read_on=read_on,
        )
        add(
            "readings_set_aside",
            clock,
            np.array([reading.unit_day for reading in trace.set_aside], np.int64),
            value=[reading.value for reading in trace.set_aside],
            reason=[reading.reason for reading in trace.set_aside],
        )
        for note, unit_days in (("overlap", trace.overlaps), ("late reading", trace.late_readings)):
            add("age_notes", clock, unit_days, note=[note] * len(unit_days))
