"""The current records that cases draw on, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
from duckdb import DuckDBPyConnection

from schemas.ids import id_key
from warehouse.ages import Clocked
from warehouse.arrays import ArrayTable, Floats, Integers, Texts
from warehouse.sql import column, scalar

UNIT_COLUMNS = ("unit_id", "model", "registration", "serial", "operator", "in_service", "retired")
REPORT_COLUMNS = (
    *("report_id", "unit_id", "date", "ata", "mode", "part", "part_number", "condition", "description"),
    *("hazard_level", "model", "serial", "operator"),
)

# Each is in a fixed order, so that a column fetched later lines up with the others.
UNITS = "(SELECT *, row_number() OVER (ORDER BY unit_id) - 1 AS unit FROM store.fleet ORDER BY unit_id)"
_UNIT_NUMBERS = f"(SELECT unit_key, unit FROM store.unit_names JOIN {UNITS} USING (unit_id))"
FORMER_UNITS = "former_units"


@dataclass(frozen=True)
class Roster(ArrayTable):
    """Dates are days since 1970, or NaN."""

    unit_id: Texts
    in_service: Floats
    retired: Floats
    first_reported: Floats
    """Only for a unit that is known from reports alone."""


@dataclass(frozen=True)
class Reports(Clocked):
    """`unit` is −1 for a report that waits for its unit."""

    report_id: Texts
    hazard_level: Floats
    reported: Floats
    """The day on which it arrived, or NaN."""


@dataclass(frozen=True)
class Work(Clocked):
    """Inspections and actions. `unit` is −1 for an unknown unit."""

    case_key: Texts
    mode_key: Texts
    unit_id: Texts
    kind: Texts
    """The result or the action."""


@dataclass(frozen=True)
class SerialMatch:
    """A unit that has reports only by their serial number."""

    unit: int
    model: str
    reported_model: str


@dataclass(frozen=True)
class DisputedReport:
    """Its serial is not that of the unit that it names. `serial_of` is None if it is no unit's."""

    report_id: str
    named: str
    serial_of: str | None
    placed_on: str


@dataclass(frozen=True)
class Quarantined:
    kind: str
    file: str
    line: int
    fields_at_fault: list[str | None]
    record: str | None
    """Its cells, as JSON."""
    unit: int


def reports_source(as_of: date) -> str:
    return f"""(
        FROM store.defects LEFT JOIN {_UNIT_NUMBERS} USING (unit_key)
        WHERE is_current AND NOT withdrawn AND date <= DATE '{as_of}' ORDER BY report_key
    )"""


def _day(name: str) -> str:
    return f"({name} - DATE '1970-01-01')::DOUBLE"


def units(connection: DuckDBPyConnection) -> Roster:
    return Roster.from_query(
        connection,
        f"""
        SELECT unit_id, {_day("in_service")} AS in_service, {_day("retired")} AS retired,
            {_day("first_reported")} AS first_reported
        FROM {UNITS}
    """,
    )


def former_units(connection: DuckDBPyConnection) -> Integers:
    """Makes `FORMER_UNITS`: what earlier rosters said of the units that have reports."""
    # Read once, since a roster that is exported every night leaves millions of versions.
    versions = connection.sql(f"""
        SELECT DISTINCT unit, {", ".join(UNIT_COLUMNS)}, attributes
        FROM store.units JOIN {_UNIT_NUMBERS} USING (unit_key)
        WHERE NOT is_current AND load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded')
            AND unit IN (SELECT unit FROM store.defects JOIN {_UNIT_NUMBERS} USING (unit_key))
        ORDER BY ALL
    """).to_arrow_table()
    connection.register(FORMER_UNITS, versions)
    return versions["unit"].to_numpy()


def reports(connection: DuckDBPyConnection, as_of: date) -> Reports:
    return Reports.from_query(
        connection,
        f"""
        SELECT report_id, coalesce(unit, -1) AS unit, date - DATE '1970-01-01' AS day,
            hazard_level::DOUBLE AS hazard_level, total_hours AS hours, total_cycles AS cycles,
            {_reported(as_of)} AS reported
        FROM {reports_source(as_of)}
    """,
    )


def _reported(as_of: date) -> str:
    """No report arrived after its file did. One mistyped year would make all the others seem to be in."""
    loaded = "(SELECT max(loaded_at)::DATE + 1 FROM store.loads)"
    return _day(f"if(reported <= greatest({loaded}, DATE '{as_of}'), reported, NULL)")


def last_reported(connection: DuckDBPyConnection, as_of: date) -> Floats:
    """For each unit, the last day on which a report on it arrived, whatever the date of its event; or NaN."""
    found = connection.sql(f"""
        SELECT last FROM {UNITS} LEFT JOIN (
            SELECT unit, max({_reported(as_of)}) AS last FROM {reports_source(date.max)} GROUP BY unit
        ) USING (unit) ORDER BY unit
    """)
    return found.to_arrow_table()[0].to_numpy()


def place_of_report(connection: DuckDBPyConnection, report_id: str) -> str:
    query = """SELECT concat(file, ' line ', line) FROM store.defects JOIN store.loads USING (load_id)
        WHERE is_current AND report_id = ?"""
    return str(scalar(connection, query, report_id))


def disputed_reports(connection: DuckDBPyConnection, as_of: date) -> list[DisputedReport]:
    found = connection.execute(f"""
        SELECT report_id, named, serial_of, known.unit_id
        FROM {reports_source(as_of)} JOIN store.disputed_reports USING (report_key) JOIN {UNITS} AS known USING (unit)
        ORDER BY ALL
    """).fetchall()
    return [DisputedReport(*row) for row in found]


def placed_by_serial(connection: DuckDBPyConnection, as_of: date) -> list[SerialMatch]:
    own_ids = [id_key(f"known.{name}") for name in ("unit_id", "registration", "serial")]
    found = connection.execute(f"""
        SELECT DISTINCT unit, known.model, report.model
        FROM {reports_source(as_of)} AS report JOIN {UNITS} AS known USING (unit)
        WHERE report.model <> known.model
            AND NOT list_contains([{", ".join(own_ids)}, 'N' || {own_ids[1]}], unit_key)
        ORDER BY ALL
    """).fetchall()
    return [SerialMatch(*row) for row in found]


def work(connection: DuckDBPyConnection, as_of: date) -> Work:
    """In order of case."""
    return Work.from_query(
        connection,
        f"""
        SELECT case_key, mode_key, unit_id, coalesce(unit, -1) AS unit, date - DATE '1970-01-01' AS day, kind,
            total_hours AS hours, total_cycles AS cycles
        FROM (
            SELECT *, result AS kind FROM store.inspections
            UNION ALL BY NAME SELECT *, action AS kind FROM store.actions
        ) LEFT JOIN {_UNIT_NUMBERS} USING (unit_key)
        WHERE is_current AND date <= ? ORDER BY ALL
        """,
        as_of,
    )


def quarantined(connection: DuckDBPyConnection) -> list[Quarantined]:
    """Rows that no later file has mended."""
    found = connection.execute(f"""
        SELECT kind, file, line, list(field), record, coalesce(min(unit), -1)
        FROM quarantine
        LEFT JOIN (SELECT DISTINCT load_id, line, record::JSON AS record, unit_key FROM store.problems
            WHERE kind <> 'utilisation') USING (load_id, line, record)
        LEFT JOIN {_UNIT_NUMBERS} USING (unit_key)
        WHERE kind <> 'utilisation' AND NOT mended GROUP BY kind, load_id, file, line, record ORDER BY load_id, line
    """).fetchall()
    return [Quarantined(*row) for row in found]


def attribute_names(connection: DuckDBPyConnection, source: str) -> list[str]:
    return column(connection, f"SELECT DISTINCT unnest(json_keys(attributes)) FROM {source}")


def text_column(connection: DuckDBPyConnection, source: str, name: str) -> pa.ChunkedArray:
    return connection.sql(f"SELECT {name}::VARCHAR FROM {source}").to_arrow_table()[0]


def attribute_column(
    connection: DuckDBPyConnection, source: str, spellings: Sequence[str]
) -> pa.ChunkedArray:
    """The first value under any of an attribute's spellings."""
    pointers = ["/" + name.replace("~", "~0").replace("/", "~1") for name in spellings]
    first = f"coalesce({'(attributes->>?), ' * len(pointers)} NULL::VARCHAR)"
    return connection.sql(f"SELECT {first} FROM {source}", params=pointers).to_arrow_table()[0]
