"""Versions of records: a later file's version replaces the earlier, and both stay on file."""

from collections.abc import Collection
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from schemas.ids import id_key
from warehouse.clashes import Clashes, find_clashes
from warehouse.sql import scalar


@dataclass(frozen=True)
class _Kind:
    key: tuple[str, ...]
    derived: dict[str, str]
    """The SQL for each further column, from a staged row."""
    parts: tuple[str, ...] = ("true",)
    """The SQL for whether the row `{0}` holds each part. A row replaces only those that share a part with it."""


def _optional(name: str) -> str:
    return f"coalesce({id_key(name)}, '')"


_UNIT = {"unit_key": id_key("unit_id")}
_ON_A_HOST = _UNIT | {"host_key": id_key("host_id")}
# A spreadsheet makes 123 of flight 0123, which must not become a second leg.
_FLIGHT = rf"coalesce(regexp_replace({id_key('flight')}, '^0+(\d)', '\1'), '')"
_AMOUNT, _READING = "coalesce({0}.hours, {0}.cycles)", "coalesce({0}.total_hours, {0}.total_cycles)"
_WORK = _Kind(
    ("unit_key", "date", "case_key", "mode_key"),
    _UNIT | {"case_key": id_key("case_id"), "mode_key": _optional("mode")},
)
KINDS = {
    "units": _Kind(("unit_key",), _UNIT),
    "utilisation": _Kind(
        ("unit_key", "date", "flight_key", "monthly"),
        _UNIT | {"flight_key": _FLIGHT},
        # An amount flown and a reading are different facts about one day. A withdrawal of neither is of both.
        (
            f"({_AMOUNT} IS NOT NULL OR {{0}}.withdrawn IS TRUE AND {_READING} IS NULL)",
            f"({_READING} IS NOT NULL OR {{0}}.withdrawn IS TRUE AND {_AMOUNT} IS NULL)",
        ),
    ),
    "defects": _Kind(
        ("report_key",),
        # A report with no registration can still be placed by its serial number.
        {
            "unit_key": f"coalesce({id_key('unit_id')}, ' ' || {id_key('serial')})",
            "report_key": id_key("report_id"),
            "withdrawn_as_filed": "withdrawn",
        },
    ),
    "inspections": _WORK,
    "actions": _WORK,
    "installations": _Kind(("unit_key", "installed"), _ON_A_HOST | {"date": "installed"}),
    "movements": _Kind(("unit_key", "date", "movement"), _ON_A_HOST),
    "maintenance": _Kind(("unit_key", "date", "work_key"), _UNIT | {"work_key": id_key("work")}),
    "decisions": _Kind(
        ("report_key", "case_key"),
        {"report_key": id_key("report_id"), "case_key": _optional("case_id"), "mode_key": _optional("mode")},
    ),
}


def _erases(kind: str, row: str) -> str:
    """A withdrawn report stays current, to be seen as such. Any other withdrawal leaves no current version."""
    return "false" if kind == "defects" else f"{row}.withdrawn IS TRUE"


def store_staged(connection: DuckDBPyConnection, kind: str, load_id: int) -> Clashes:
    """Stores `staged_<kind>` as a load. Returns how it met the records on file."""
    derived = ", ".join(f"{sql} AS {name}" for name, sql in KINDS[kind].derived.items())
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW arriving AS SELECT *, {derived}, rowid AS arriving_row FROM staged_{kind}"
    )
    _find_earlier_versions(connection, kind)
    clashes = find_clashes(connection, kind)
    if clashes.replaced:
        is_replaced = "rowid IN (SELECT earlier_row FROM earlier WHERE NOT stands)"
        _note_changes(connection, kind, f"store.{kind} WHERE {is_replaced}")
        connection.execute(f"UPDATE store.{kind} SET is_current = false WHERE {is_replaced}")
    # A repeat is kept too: it takes over if the load that first brought the record is undone.
    repeats = "(SELECT arriving_row FROM earlier WHERE stands)"
    is_new = f"arriving_row NOT IN {repeats}" if scalar(connection, f"SELECT EXISTS {repeats}") else "true"
    connection.execute(f"""
        INSERT INTO store.{kind} BY NAME
        SELECT * EXCLUDE (arriving_row), {load_id} AS load_id,
            {is_new} AND NOT ({_erases(kind, "arriving")}) AS is_current
        FROM arriving
    """)
    if (
        kind == "utilisation"
        and clashes.replaced
        and scalar(connection, "SELECT bool_or(withdrawn) FROM arriving")
    ):
        _find_flown_units(connection)
    connection.execute(f"DROP VIEW arriving; DROP TABLE earlier; DROP TABLE staged_{kind}")
    _note_arrivals(connection, kind, load_id)
    if kind == "defects":
        _withdraw_superseded(connection)
    return clashes


def store_staged_problems(connection: DuckDBPyConnection, load_id: int) -> None:
    connection.execute(f"""
        INSERT INTO store.problems BY NAME
        SELECT * EXCLUDE (report_id, unit_id), {load_id} AS load_id, {id_key("report_id")} AS report_key,
            {id_key("unit_id")} AS unit_key
        FROM staged_problems
    """)


def choose_current_versions(connection: DuckDBPyConnection, load_id: int | None = None) -> None:
    """Settles anew which version counts, for the records that one load holds or for all.

    Call it after a load's status has changed. The latest live load wins, unless the record was
    submitted before another version of it.
    """
    for kind in KINDS:
        key = _key(kind)
        scope = (
            ""
            if load_id is None
            else f"SEMI JOIN (FROM store.{kind} WHERE load_id = {load_id}) USING ({key})"
        )
        outdated = f"submitted < max(submitted) FILTER (live) OVER (PARTITION BY {key})"
        is_latest = " AND ".join(
            f"(NOT {holds} OR load_id = max(load_id) FILTER (eligible AND {holds}) OVER (PARTITION BY {key}))"
            for holds in (f"({part.format('judged')})" for part in KINDS[kind].parts)
        )
        connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE flipped AS
            WITH versions AS (
                SELECT rowid AS version_row, *,
                    load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded') AS live
                FROM store.{kind}
            ), judged AS (
                SELECT *, live AND NOT coalesce({outdated if kind == "defects" else "NULL"}, false) AS eligible
                FROM versions {scope}
            )
            SELECT version_row FROM judged
            QUALIFY is_current <> (eligible AND {is_latest} AND NOT ({_erases(kind, "judged")}))
        """)
        is_flipped = "rowid IN (SELECT version_row FROM flipped)"
        _note_changes(connection, kind, f"store.{kind} WHERE {is_flipped}")
        connection.execute(f"UPDATE store.{kind} SET is_current = NOT is_current WHERE {is_flipped}")
    connection.execute("DROP TABLE flipped")
    _find_flown_units(connection)
    _withdraw_superseded(connection)


def copy_loads(connection: DuckDBPyConnection, database: str, loads: Collection[int]) -> None:
    """Copies these loads, with their problems and records, from an attached warehouse into an empty one."""
    for table in ("loads", "problems", *KINDS):
        connection.execute(
            f"INSERT INTO store.{table} BY NAME FROM {database}.store.{table} "
            "WHERE load_id IN (SELECT unnest(?::INT[]))",
            [list(loads)],
        )


def _key(kind: str) -> str:
    return ", ".join(KINDS[kind].key)


def _find_earlier_versions(connection: DuckDBPyConnection, kind: str) -> None:
    """Makes `earlier`: the current version of each arriving record, and whether it stands."""
    # A report's `unit_key` follows from its other values, and its serial may since have changed it.
    ignored = ("line", "arriving_row", "withdrawn", "unit_key")
    values = [name for name in connection.table("arriving").columns if name not in ignored]
    stands = " AND ".join(f'stored."{name}" IS NOT DISTINCT FROM arriving."{name}"' for name in values)
    stands += f" AND NOT ({_erases(kind, 'arriving')})"
    if kind == "defects":
        stands = f"""({stands}) OR coalesce(arriving.submitted < (
            SELECT max(submitted) FROM store.defects AS version WHERE version.report_key = stored.report_key
                AND version.load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded')
        ), false)"""
    overlap = " OR ".join(
        f"{part.format('stored')} AND {part.format('arriving')}" for part in KINDS[kind].parts
    )
    # A constant bound lets DuckDB skip all the history before the file's first date.
    first_date = (
        scalar(connection, f"SELECT min(date) FROM staged_{kind}") if "date" in KINDS[kind].key else None
    )
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE earlier AS
        SELECT arriving_row, stored.rowid AS earlier_row, {stands} AS stands
        FROM store.{kind} AS stored JOIN arriving USING ({_key(kind)})
        WHERE stored.is_current AND ({overlap}) {f"AND stored.date >= DATE '{first_date}'" if first_date else ""}
    """)


def _withdraw_superseded(connection: DuckDBPyConnection) -> None:
    """The original and its supplemental report may come in different files, in either order."""
    is_stale = f"""is_current AND withdrawn <> (withdrawn_as_filed OR EXISTS (
        FROM store.defects AS later WHERE later.is_current AND {id_key("later.supersedes")} = defects.report_key
            AND later.report_key <> defects.report_key
    ))"""
    _note_changes(connection, "defects", f"store.defects WHERE {is_stale}")
    connection.execute(f"UPDATE store.defects SET withdrawn = NOT withdrawn WHERE {is_stale}")


def _note_changes(connection: DuckDBPyConnection, kind: str, source: str) -> None:
    if "unit_key" not in KINDS[kind].derived:
        return
    since = "DATE '0001-01-01'" if kind == "units" else "min(date)"
    connection.execute(f"INSERT INTO store.changes SELECT unit_key, {since} FROM {source} GROUP BY unit_key")


def _note_arrivals(connection: DuckDBPyConnection, kind: str, load_id: int) -> None:
    arrived = f"store.{kind} WHERE load_id = {load_id} AND is_current"
    if kind != "utilisation":
        _note_changes(connection, kind, arrived)
        return
    # One pass over what may be millions of rows serves both notes.
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE arrived AS
        SELECT {load_id} AS load_id, unit_key, min(unit_id) AS unit_id, min(date) AS date
        FROM {arrived} GROUP BY unit_key
    """)
    _note_changes(connection, kind, "arrived")
    _note_flown_units(connection, "arrived")
    connection.execute("DROP TABLE arrived")


def _find_flown_units(connection: DuckDBPyConnection) -> None:
    connection.execute("DELETE FROM store.flown_units")
    _note_flown_units(connection, "store.utilisation WHERE is_current")


def _note_flown_units(connection: DuckDBPyConnection, source: str) -> None:
    connection.execute(f"""
        INSERT INTO store.flown_units
        FROM (SELECT min(load_id), unit_key, min(unit_id) FROM {source} GROUP BY unit_key)
        ANTI JOIN store.flown_units USING (unit_key)
    """)
