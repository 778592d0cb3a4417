"""Installations, maintenance and what reports say of parts, as arrays. Units are numbered as in `evidence`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from schemas.ids import id_key, position_key
from warehouse.ages import Clocked
from warehouse.arrays import ArrayTable, Floats, Integers, Texts
from warehouse.evidence import UNITS, reports_source
from warehouse.sql import literal

_NUMBERS = f"(SELECT unit_id, unit FROM {UNITS})"
_EPOCH = "DATE '1970-01-01'"


@dataclass(frozen=True)
class Spans(ArrayTable):
    """In order of unit and day. A unit flies with its host on the days after `installed` through `removed`."""

    unit: Integers
    host: Integers
    """−1 if it is unknown."""
    position: Texts
    installed: Integers
    removed: Floats
    """Infinite for a unit that is still installed."""


@dataclass(frozen=True)
class Maintenance(Clocked):
    """`unit` is −1 for an unknown unit."""

    unit_id: Texts
    work: Texts


@dataclass(frozen=True)
class Problems(ArrayTable):
    unit: Integers
    problem: Texts
    lines: Texts


@dataclass(frozen=True)
class NamedParts(ArrayTable):
    """What a report says of one kind of part. `unit` is −1 if its serial is blank or no unit's."""

    report: Integers
    """Its place in `evidence.reports`."""
    unit: Integers
    serial: Texts
    hours: Texts
    cycles: Texts


def spans(connection: DuckDBPyConnection, as_of: date) -> Spans:
    return Spans.from_query(
        connection,
        f"""WITH numbers AS MATERIALIZED {_NUMBERS}
        SELECT own.unit, coalesce(host.unit, -1) AS host, position, installed - {_EPOCH} AS installed,
            if(removed <= $1, (removed - {_EPOCH})::DOUBLE, 'infinity') AS removed
        FROM store.spans JOIN numbers AS own USING (unit_id) LEFT JOIN numbers AS host ON host.unit_id = host_id
        WHERE installed <= $1 ORDER BY own.unit, installed""",
        as_of,
    )


def maintenance(connection: DuckDBPyConnection, as_of: date) -> Maintenance:
    return Maintenance.from_query(
        connection,
        f"""SELECT coalesce(unit, -1) AS unit, date - {_EPOCH} AS day, work, record.unit_id,
            total_hours AS hours, total_cycles AS cycles
        FROM store.maintenance AS record
        LEFT JOIN (FROM store.unit_names JOIN {_NUMBERS} USING (unit_id)) USING (unit_key)
        WHERE is_current AND date <= ? ORDER BY ALL""",
        as_of,
    )


def problems(connection: DuckDBPyConnection, as_of: date) -> Problems:
    return Problems.from_query(
        connection,
        f"""SELECT unit, problem, lines FROM store.installation_problems JOIN {_NUMBERS} USING (unit_id)
        WHERE date <= ? ORDER BY unit, date, problem, lines""",
        as_of,
    )


def _attribute(spellings: Sequence[str]) -> str:
    pointers = ["/" + name.replace("~", "~0").replace("/", "~1") for name in spellings]
    return f"coalesce({''.join(f'attributes->>{literal(pointer)}, ' for pointer in pointers)} NULL::VARCHAR)"


def named_parts(
    connection: DuckDBPyConnection, as_of: date, attributes: Mapping[str, Sequence[str]]
) -> NamedParts:
    """`attributes` has the spellings of serial, hours and cycles."""
    cells = ", ".join(f"{_attribute(attributes[name])} AS {name}" for name in ("serial", "hours", "cycles"))
    # A spreadsheet makes 960529.0 of a serial number.
    key = id_key(r"regexp_replace(serial, '^(\d+)[.,]00?$', '\1')")
    return NamedParts.from_query(
        connection,
        f"""SELECT report, coalesce(unit, -1) AS unit, serial, hours, cycles
        FROM (SELECT row_number() OVER (ORDER BY report_key) - 1 AS report, {cells} FROM {reports_source(as_of)})
        LEFT JOIN (FROM store.unit_names JOIN {_NUMBERS} USING (unit_id)) ON unit_key = {key}
        WHERE coalesce(serial, hours, cycles) IS NOT NULL ORDER BY report""",
    )


def reported_positions(connection: DuckDBPyConnection, as_of: date, spellings: Sequence[str]) -> Texts:
    query = f"SELECT {position_key(_attribute(spellings))} FROM {reports_source(as_of)}"
    found: Texts = connection.sql(query).to_arrow_table()[0].to_numpy()
    return found
