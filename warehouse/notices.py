"""The outbox, and the troubles that people have been told of."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Literal

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, insert, next_id, now, rows

Severity = Literal["success", "info", "warning", "failure"]


@dataclass(frozen=True)
class Notice:
    kind: str
    severity: Severity
    title: str
    body: str
    case_id: str | None = None


def queue(connection: DuckDBPyConnection, run_id: int | None, notices: Sequence[Notice]) -> None:
    shared: Row = {"run_id": run_id, "queued_at": now(), "status": "pending", "reached": []}
    numbered = enumerate(notices, next_id(connection, "notices", "notice_id"))
    insert(connection, "notices", [asdict(notice) | shared | {"notice_id": n} for n, notice in numbered])


def pending_notices(connection: DuckDBPyConnection) -> list[Row]:
    return rows(connection, "FROM store.notices WHERE status = 'pending' ORDER BY notice_id")


def record_delivery(
    connection: DuckDBPyConnection, notice_id: int, status: str, reached: Sequence[str], error: str | None
) -> None:
    connection.execute(
        "UPDATE store.notices SET status = ?, reached = ?, error = ?, sent_at = ? WHERE notice_id = ?",
        [status, list(reached), error, now() if status == "sent" else None, notice_id],
    )


def troubles(connection: DuckDBPyConnection, kind: str) -> dict[str, str]:
    """The detail of each, by its subject."""
    query = "SELECT subject, detail FROM store.troubles WHERE kind = ? ORDER BY subject"
    return dict(connection.execute(query, [kind]).fetchall())


def set_troubles(connection: DuckDBPyConnection, kind: str, present: Mapping[str, str]) -> list[str]:
    """Replaces the troubles of a kind, and returns the subjects that are news."""
    known = troubles(connection, kind)
    if known != present:
        connection.execute("DELETE FROM store.troubles WHERE kind = ?", [kind])
        insert(
            connection, "troubles", [{"kind": kind, "subject": s, "detail": d} for s, d in present.items()]
        )
    return [s for s, detail in present.items() if s not in known or _gist(known[s]) != _gist(detail)]


def _gist(detail: str) -> str:
    """The same trouble may name another date or count each night."""
    return re.sub(r"\d+", "", detail)


def loads_since_last_results(connection: DuckDBPyConnection) -> list[Row]:
    """This run's files, and those of runs that stopped short before it."""
    return rows(
        connection,
        """SELECT load_id, run_id, file, status, messages, archived_as, reports_quarantined, inspections_quarantined
        FROM store.loads, LATERAL (
            SELECT count(DISTINCT line) FILTER (kind = 'defects') AS reports_quarantined,
                count(DISTINCT line) FILTER (kind = 'inspections') AS inspections_quarantined
            FROM store.problems WHERE load_id = loads.load_id
        ) WHERE run_id > (
            SELECT coalesce(max(run_id), 0) FROM store.runs
            WHERE status IN ('succeeded', 'partial') AND cause <> 'backfill'
        ) ORDER BY load_id""",
    )


def newest_utilisation(connection: DuckDBPyConnection, since: date, until: date) -> dict[str, date]:
    """By unit, for those that have any between the dates."""
    query = """
        SELECT unit_id, max(date) FROM (
            SELECT unit_key, max(date) AS date FROM store.utilisation
            WHERE is_current AND date BETWEEN ? AND ? GROUP BY unit_key
        ) JOIN store.unit_names USING (unit_key) GROUP BY unit_id"""
    return dict(connection.execute(query, [since, until]).fetchall())
