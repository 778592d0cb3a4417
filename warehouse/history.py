"""What earlier runs saw and stored."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.records import KINDS, choose_current_versions, copy_loads
from warehouse.sql import Row, column, insert, literal, rows

_SEEN = """
    SELECT load_id FROM store.loads, (SELECT run_id AS seen_by, last_load_id FROM store.runs WHERE run_id = ?)
    WHERE load_id <= coalesce(last_load_id, 0) AND (status = 'loaded' OR undone_after_run >= seen_by)"""
_ASSESSMENTS = (
    "FROM store.assessments JOIN (SELECT run_id, as_of, version, cause FROM store.runs) USING (run_id)"
)


def loads_seen_by(connection: DuckDBPyConnection, run_id: int) -> set[int]:
    return set(column(connection, _SEEN, run_id))


def live_loads(connection: DuckDBPyConnection) -> set[int]:
    return set(column(connection, "SELECT load_id FROM store.loads WHERE status = 'loaded'"))


def copy_records(scratch: DuckDBPyConnection, published: Path, loads: Collection[int]) -> None:
    """Fills an empty warehouse as if only these loads had ever come. Its ages are left to be updated."""
    scratch.execute(f"ATTACH {literal(str(published))} AS known (READ_ONLY)")
    copy_loads(scratch, "known", loads)
    scratch.execute("DETACH known; UPDATE store.loads SET status = 'loaded', undone_after_run = NULL")
    choose_current_versions(scratch)
    scratch.execute("INSERT INTO store.changes VALUES (NULL, DATE '0001-01-01')")


def withdraw_load(connection: DuckDBPyConnection, load_id: int) -> None:
    connection.execute(
        "UPDATE store.loads SET status = 'undone', undone_after_run = (SELECT max(run_id) FROM store.runs) "
        "WHERE load_id = ?",
        [load_id],
    )
    choose_current_versions(connection, load_id)


def current_versions(connection: DuckDBPyConnection) -> Counter[int]:
    """How many records count in each load's version."""
    versions = " UNION ALL ".join(f"SELECT load_id FROM store.{kind} WHERE is_current" for kind in KINDS)
    return Counter(
        dict(connection.execute(f"SELECT load_id, count(*) FROM ({versions}) GROUP BY ALL").fetchall())
    )


def revised_reports(
    connection: DuckDBPyConnection, added: Collection[int], undone: Collection[int]
) -> set[str]:
    """The reports whose version changed when these loads came and went."""
    query = """SELECT report_id FROM store.defects
        WHERE is_current AND load_id IN (SELECT unnest(?::INT[])) OR load_id IN (SELECT unnest(?::INT[]))"""
    return set(column(connection, query, list(added), list(undone)))


def standing_reports(connection: DuckDBPyConnection, report_ids: Collection[str]) -> set[str]:
    """Those of the reports that are on file and not withdrawn."""
    query = """SELECT report_id FROM store.defects
        WHERE is_current AND NOT withdrawn AND report_id IN (SELECT unnest(?::VARCHAR[]))"""
    return set(column(connection, query, list(report_ids)))


def assessments_of_run(connection: DuckDBPyConnection, run_id: int) -> list[Row]:
    return rows(connection, f"{_ASSESSMENTS} WHERE run_id = ? ORDER BY case_id", run_id)


def assessments_of_case(connection: DuckDBPyConnection, case_id: str) -> list[Row]:
    """In order of date, and within a date of run."""
    return rows(connection, f"{_ASSESSMENTS} WHERE case_id = ? ORDER BY as_of, run_id", case_id)


def last_good_assessments(connection: DuckDBPyConnection) -> dict[str, Row]:
    """By case, for those that have a snapshot. A run that found a case unchanged took no new one."""
    found = rows(
        connection,
        f"""{_ASSESSMENTS} SEMI JOIN (
            SELECT case_id, greatest(snapshots.run_id, good.run_id) AS run_id FROM store.snapshots
            LEFT JOIN (FROM case_status WHERE level <> 'error') AS good USING (case_id)
        ) USING (run_id, case_id)""",
    )
    return {row["case_id"]: row for row in found}


def texts_of(connection: DuckDBPyConnection, assessments: Collection[Row]) -> dict[str, str]:
    """The case and model files behind these assessments, by digest."""
    digests = [digest for row in assessments for digest in (row["case_sha256"], *row["model_sha256s"])]
    query = "SELECT sha256, text FROM store.texts WHERE sha256 IN (SELECT unnest(?::VARCHAR[]))"
    return dict(connection.execute(query, [digests]).fetchall())


def uncorrected_figures(connection: DuckDBPyConnection, run_ids: Sequence[int]) -> list[Row]:
    query = """SELECT run_id, case_id, mode, metric, value, guideline FROM store.figures
        WHERE plan IS NULL AND run_id >= $1 AND run_id IN (SELECT unnest($2::INT[]))"""
    return rows(connection, query, min(run_ids, default=0), list(run_ids))


def snapshots(connection: DuckDBPyConnection) -> dict[str, bytes | None]:
    return dict(connection.execute("SELECT case_id, facts FROM store.snapshots").fetchall())


def set_snapshots(connection: DuckDBPyConnection, run_id: int, facts: Mapping[str, bytes | None]) -> None:
    connection.execute(
        "DELETE FROM store.snapshots WHERE case_id IN (SELECT unnest(?::VARCHAR[]))", [list(facts)]
    )
    insert(
        connection,
        "snapshots",
        [{"run_id": run_id, "case_id": case_id, "facts": packed} for case_id, packed in facts.items()],
    )
