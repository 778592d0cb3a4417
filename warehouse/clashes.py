"""Where arriving records may do harm to those on file: by replacing more than was meant, or by doubling them.

The queries read `arriving` and `earlier`, as `warehouse.records` makes them.
"""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from schemas.ids import id_key
from warehouse.sql import scalar

# Block time is this much longer than air time on short legs.
_SAME_FLYING = 0.4


@dataclass(frozen=True)
class Found:
    """How many cases there are, and the line of the first."""

    count: int
    line: int


@dataclass(frozen=True)
class Clashes:
    replaced: int
    blanked: dict[str, Found]
    """By column: values on file that the new versions leave blank."""
    other_reports: Found | None
    """Reports replaced by one of another unit and another date."""
    recoded_reports: Found | None
    """Reports whose supplemental reports change their unit or coding, or drop their hazard level."""
    doubled_days: Found | None
    """Units' days whose legs seem to be on file already, under other flight numbers."""


def find_clashes(connection: DuckDBPyConnection, kind: str) -> Clashes:
    replaced = scalar(connection, "SELECT count(*) FROM earlier WHERE NOT stands")
    return Clashes(
        replaced,
        _blanked(connection, kind) if replaced and kind != "decisions" else {},
        _other_reports(connection) if replaced and kind == "defects" else None,
        _recoded_reports(connection) if kind == "defects" else None,
        _doubled_days(connection) if kind == "utilisation" else None,
    )


def _replacements(kind: str) -> str:
    return f"""earlier JOIN store.{kind} AS stored ON stored.rowid = earlier_row
        JOIN arriving USING (arriving_row) WHERE NOT stands"""


def _blanked(connection: DuckDBPyConnection, kind: str) -> dict[str, Found]:
    from schemas.records import FLOWN, KINDS  # Here, so that `status` starts without pandas.

    def is_lost(name: str) -> str:
        # A reading holds its own day's flying.
        now = f"coalesce(arriving.{name}, arriving.total_{name})" if name in FLOWN else f"arriving.{name}"
        return f"stored.{name} IS NOT NULL AND {now} IS NULL"

    columns = ", ".join(f"if({is_lost(name)}, '{name}', NULL)" for name in KINDS[kind].columns)
    attributes = "json_keys(stored.attributes).list_filter(lambda k: (arriving.attributes->>k) IS NULL)"
    # A withdrawal needs no details, and an FAA supplemental report is whole.
    matters = "NOT arriving.withdrawn" + " AND arriving.submitted IS NULL" * (kind == "defects")
    lost = connection.execute(f"""
        SELECT name, count(*), min(line) FROM (
            SELECT arriving.line, unnest(list_distinct([{columns}] || coalesce({attributes}, []))) AS name
            FROM {_replacements(kind)} AND {matters}
        ) WHERE name IS NOT NULL GROUP BY name ORDER BY name
    """).fetchall()
    return {name: Found(count, line) for name, count, line in lost}


def _other_reports(connection: DuckDBPyConnection) -> Found | None:
    return _found(
        connection,
        f"""SELECT arriving.line FROM {_replacements("defects")}
            AND stored.unit_key <> arriving.unit_key AND stored.date <> arriving.date""",
    )


def _recoded_reports(connection: DuckDBPyConnection) -> Found | None:
    coding = "({0}.unit_key, {0}.ata, {0}.part, {0}.condition)"
    return _found(
        connection,
        f"""SELECT DISTINCT later.line
        FROM (SELECT *, unnest([report_key, {id_key("supersedes")}]) AS replaces FROM arriving) AS later
        JOIN store.defects AS stored ON stored.report_key = replaces
        WHERE stored.is_current AND NOT stored.withdrawn AND later.submitted > stored.submitted
            AND NOT later.withdrawn AND (
                {coding.format("later")} IS DISTINCT FROM {coding.format("stored")}
                OR coalesce(later.hazard_level, 0) < stored.hazard_level
            )""",
    )


def _doubled_days(connection: DuckDBPyConnection) -> Found | None:
    [(first, last)] = connection.execute(
        "SELECT min(date), max(date) FROM staged_utilisation WHERE flight IS NOT NULL"
    ).fetchall()
    # A file of one day may well bring that day's later legs.
    if first == last:
        return None

    def days(legs: str) -> str:
        return f"""(
            SELECT coalesce(known.unit_id, unit_key) AS unit, date, count(*) AS legs, sum(hours) AS hours,
                bit_xor(hash(flight_key)) AS flights, min(line) AS line
            FROM {legs} LEFT JOIN store.unit_names AS known USING (unit_key)
            WHERE flight_key <> '' GROUP BY ALL HAVING legs > 1
        )"""

    on_file = f"""(FROM store.utilisation WHERE is_current AND date BETWEEN DATE '{first}' AND DATE '{last}'
        AND flight_key <> '')"""
    if not scalar(connection, f"SELECT EXISTS {on_file}"):
        return None
    flown = "(FROM arriving WHERE NOT withdrawn)"
    return _found(
        connection,
        f"""SELECT new.line FROM {days(flown)} AS new JOIN {days(on_file)} AS old USING (unit, date, legs)
        WHERE new.flights <> old.flights
            AND coalesce(abs(new.hours - old.hours) <= {_SAME_FLYING} * greatest(new.hours, old.hours), true)""",
    )


def _found(connection: DuckDBPyConnection, lines: str) -> Found | None:
    [(count, line)] = connection.execute(f"SELECT count(*), min(line) FROM ({lines})").fetchall()
    return Found(count, line) if count else None
