"""What earlier runs saw and stored."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from duckdb import DuckDBPyConnection

from warehouse.records import KINDS, choose_current_versions, copy_loads
from warehouse.sql import Row, column, insert, literal, rows, scalar

_SEEN = """
    SELECT load_id FROM store.loads, (SELECT run_id AS seen_by, last_load_id FROM store.runs WHERE run_id = ?)
    WHERE load_id <= coalesce(last_load_id, 0) AND (status = 'loaded' OR undone_after_run >= seen_by)"""
_ASSESSMENTS = """
    SELECT run_id, case_id, as_of, version, cause, level, error, case_sha256, model_names, model_sha256s
    FROM store.assessments JOIN (SELECT run_id, as_of, version, cause FROM store.runs) USING (run_id)"""


@dataclass(frozen=True)
class Assessment:
    """One case in one run. `version` and `cause` are the run's."""

    run_id: int
    case_id: str
    as_of: date
    version: str
    cause: str
    level: str
    error: str | None
    case_sha256: str | None
    model_names: list[str]
    model_sha256s: list[str]

    @property
    def digests(self) -> list[str | None]:
        return [self.case_sha256, *self.model_sha256s]


@dataclass(frozen=True)
class StoredFigure:
    run_id: int
    case_id: str
    mode: str | None
    metric: str
    value: float | None
    guideline: float | None


@dataclass(frozen=True)
class AssessedFile:
    """A case or model file, as a case's latest assessment read it."""

    case_id: str
    name: str
    text: str | None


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


def _assessments(connection: DuckDBPyConnection, which: str, *parameters: object) -> list[Assessment]:
    return [Assessment(**row) for row in rows(connection, f"{_ASSESSMENTS} {which}", *parameters)]


def assessments_of_run(connection: DuckDBPyConnection, run_id: int) -> list[Assessment]:
    return _assessments(connection, "WHERE run_id = ? ORDER BY case_id", run_id)


def assessments_of_case(connection: DuckDBPyConnection, case_id: str) -> list[Assessment]:
    """In order of date, and within a date of run."""
    return _assessments(connection, "WHERE case_id = ? ORDER BY as_of, run_id", case_id)


def assessed_cases(connection: DuckDBPyConnection) -> list[str]:
    return column(connection, "SELECT DISTINCT case_id FROM store.assessments")


def nearest_numbered(
    connection: DuckDBPyConnection, noun: Literal["run", "load"], number: int, count: int
) -> list[Row]:
    """The runs or loads whose ids are nearest a number, the nearest first."""
    query = f"FROM store.{noun}s ORDER BY abs({noun}_id - ?::BIGINT), {noun}_id DESC LIMIT {count}"
    return rows(connection, query, number)


def look_ahead_note(connection: DuckDBPyConnection, case_id: str, run_id: int) -> str | None:
    query = "SELECT note FROM store.look_ahead WHERE case_id = ? AND run_id = ?"
    note: str | None = scalar(connection, query, case_id, run_id)
    return note


def assessed_files(connection: DuckDBPyConnection) -> list[AssessedFile]:
    query = """
        SELECT case_id, name, text FROM (
            SELECT case_id, unnest([case_id || '.toml'] || model_names) AS name,
                unnest([case_sha256] || model_sha256s) AS sha256
            FROM store.assessments JOIN store.latest USING (run_id, case_id)
        ) LEFT JOIN store.texts USING (sha256)"""
    return [AssessedFile(**row) for row in rows(connection, query)]


def last_good_assessments(connection: DuckDBPyConnection) -> dict[str, Assessment]:
    """By case, for those that have a snapshot. A run that found a case unchanged took no new one."""
    found = _assessments(
        connection,
        """SEMI JOIN (
            SELECT case_id, greatest(snapshots.run_id, good.run_id) AS run_id FROM store.snapshots
            LEFT JOIN (FROM case_status WHERE level <> 'error') AS good USING (case_id)
        ) USING (run_id, case_id)""",
    )
    return {row.case_id: row for row in found}


def texts_of(connection: DuckDBPyConnection, assessments: Collection[Assessment]) -> dict[str, str]:
    """The case and model files behind these assessments, by digest."""
    digests = [digest for row in assessments for digest in row.digests]
    query = "SELECT sha256, text FROM store.texts WHERE sha256 IN (SELECT unnest(?::VARCHAR[]))"
    return dict(connection.execute(query, [digests]).fetchall())


def uncorrected_figures(connection: DuckDBPyConnection, run_ids: Sequence[int]) -> list[StoredFigure]:
    query = """SELECT run_id, case_id, mode, metric, value, guideline FROM store.figures
        WHERE plan IS NULL AND run_id >= $1 AND run_id IN (SELECT unnest($2::INT[]))"""
    return [StoredFigure(**row) for row in rows(connection, query, min(run_ids, default=0), list(run_ids))]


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


def cases_in(connection: DuckDBPyConnection, table: str, run_id: int) -> list[str]:
    """The cases for which a table of results holds rows of a run."""
    return column(connection, f"SELECT DISTINCT case_id FROM store.{table} WHERE run_id = ?", run_id)


def result_rows(
    connection: DuckDBPyConnection, table: str, run_id: int, case_ids: Sequence[str]
) -> list[Row]:
    """Whatever columns the table has, so that a replay compares them all."""
    query = f"""SELECT * EXCLUDE (run_id) FROM store.{table}
        WHERE run_id = ? AND case_id IN (SELECT unnest(?::VARCHAR[])) ORDER BY ALL"""
    return rows(connection, query, run_id, case_ids)
