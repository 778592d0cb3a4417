"""The loads of named sources, and the records that a snapshot lacks."""

from dataclasses import asdict, dataclass

from duckdb import DuckDBPyConnection

from schemas.ids import id_key
from warehouse.records import KINDS
from warehouse.sql import column, insert, literal, scalar

_LIVE = "(FROM store.source_loads SEMI JOIN (FROM store.loads WHERE status = 'loaded') USING (load_id))"


@dataclass(frozen=True)
class SourceLoad:
    load_id: int
    source: str
    is_snapshot: bool
    withdrawn: int = 0
    held: int = 0


@dataclass(frozen=True)
class Lacking:
    """Of one kind of record."""

    had: int
    """What the source held before this snapshot."""
    has: int
    gone: int
    in_doubt: int
    """Missing too, but a row in quarantine could be any of them."""


def record_source_load(connection: DuckDBPyConnection, load: SourceLoad) -> None:
    insert(connection, "source_loads", [asdict(load)])


def same_as_latest(connection: DuckDBPyConnection, source: str, is_snapshot: bool, sha256: str) -> int | None:
    """An older load of the same bytes is no duplicate: the source has changed back."""
    query = f"""SELECT load_id FROM {_LIVE} JOIN store.loads USING (load_id)
        WHERE load_id = (SELECT max(load_id) FROM {_LIVE} WHERE source = ?) AND is_snapshot = ? AND sha256 = ?"""
    found: int | None = scalar(connection, query, source, is_snapshot, sha256)
    return found


def held_snapshots(connection: DuckDBPyConnection) -> list[SourceLoad]:
    query = "SELECT load_id, source, is_snapshot, withdrawn, held FROM source_loads WHERE awaits_confirming"
    return [SourceLoad(*row) for row in connection.execute(query).fetchall()]


def kinds_of_source(connection: DuckDBPyConnection, source: str) -> list[str]:
    query = f"""SELECT DISTINCT unnest(string_split(kind, ', ')) FROM {_LIVE} JOIN store.loads USING (load_id)
        WHERE source = ?"""
    had = column(connection, query, source)
    return [kind for kind in KINDS if kind in had]


def _key(kind: str, row: str) -> str:
    """From the ids as written, since a stored `unit_key` may have moved with a registration."""
    about = KINDS[kind]
    parts = [about.derived.get(name, name) for name in about.key] + [part.format(row) for part in about.parts]
    return f"struct_pack({', '.join(f'k{number} := {part}' for number, part in enumerate(parts))})"


def find_lacking(connection: DuckDBPyConnection, source: str, kind: str) -> Lacking:
    """Makes `lacking_KIND`, for `stage_withdrawals`. A record that another snapshot still holds has not gone."""
    key, name = _key(kind, "record"), literal(source)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE lacking_{kind} AS
        WITH ours AS (
            SELECT {key} AS key FROM store.{kind} AS record
            WHERE load_id IN (SELECT load_id FROM {_LIVE} WHERE source = {name})
            GROUP BY ALL HAVING NOT arg_max(withdrawn IS TRUE, load_id)
        ), still_held AS (
            SELECT {key} AS key FROM staged_{kind} AS record
            UNION ALL SELECT {key} FROM store.{kind} AS record WHERE withdrawn IS NOT TRUE AND load_id IN (
                SELECT max(load_id) FROM {_LIVE} WHERE is_snapshot AND source <> {name} GROUP BY source
            )
        )
        SELECT version_row, key NOT IN (FROM still_held) AS is_missing, false AS in_doubt FROM (
            SELECT rowid AS version_row, {key} AS key FROM store.{kind} AS record
            WHERE is_current AND withdrawn IS NOT TRUE
        ) SEMI JOIN ours USING (key)
    """)
    _spare_the_quarantined(connection, kind)
    [counts] = connection.execute(f"""
        SELECT count(*), (SELECT count(*) FROM staged_{kind}), count(*) FILTER (is_missing AND NOT in_doubt),
            count(*) FILTER (in_doubt)
        FROM lacking_{kind}
    """).fetchall()
    return Lacking(*counts)


def _spare_the_quarantined(connection: DuckDBPyConnection, kind: str) -> None:
    """What cannot be read of a row could be anything, as could every cell of a malformed row."""
    key, columns = KINDS[kind].key, connection.table(f"staged_{kind}").columns
    known: dict[str, str] = {
        name: id_key(f"{{0}}.{name}") for name in ("report_id", "unit_id") if name in columns
    }
    if "date" in key or kind == "defects":
        known["date"] = "{0}.date"
    tests = {
        name: f"coalesce({value.format('problem')} = {value.format('record')}, problem.{name} IS NULL)"
        for name, value in known.items()
    }
    could_be = " AND ".join(tests.values()) or "true"
    if "report_key" in key:
        could_be = f"if(problem.report_id IS NULL, {could_be}, {tests['report_id']})"
    connection.execute(f"""
        UPDATE lacking_{kind} SET in_doubt = true WHERE version_row IN (
            SELECT version_row FROM (
                SELECT * FROM (FROM lacking_{kind} WHERE is_missing) JOIN store.{kind} ON {kind}.rowid = version_row
            ) AS record
            SEMI JOIN (
                SELECT DISTINCT field IS NULL AS is_malformed, report_id, unit_id, date FROM staged_problems
                WHERE kind = '{kind}'
            ) AS problem ON is_malformed OR {could_be}
        )
    """)


def stage_withdrawals(connection: DuckDBPyConnection, kind: str) -> None:
    """Adds to the file's rows a withdrawn copy of each record that has gone."""
    kept = [
        f'"{name}"'
        for name in connection.table(f"staged_{kind}").columns
        if name not in ("line", "withdrawn")
    ]
    connection.execute(f"""
        INSERT INTO staged_{kind} BY NAME SELECT {", ".join(kept)}, true AS withdrawn FROM store.{kind}
        WHERE rowid IN (SELECT version_row FROM lacking_{kind} WHERE is_missing AND NOT in_doubt) ORDER BY rowid
    """)


def forget_lacking(connection: DuckDBPyConnection, kind: str) -> None:
    connection.execute(f"DROP TABLE lacking_{kind}")


def withdrawals_of_nothing(connection: DuckDBPyConnection, kind: str) -> list[int]:
    """The lines of staged withdrawals whose key no version on file has."""
    if not scalar(connection, f"SELECT bool_or(withdrawn) FROM staged_{kind}"):
        return []
    about = KINDS[kind]
    keys = ", ".join(f"{about.derived.get(name, name)} AS {name}" for name in about.key)
    return column(
        connection,
        f"""SELECT line FROM (SELECT line, {keys} FROM staged_{kind} WHERE withdrawn)
        ANTI JOIN (SELECT {keys} FROM store.{kind}) USING ({", ".join(about.key)}) ORDER BY line""",
    )
