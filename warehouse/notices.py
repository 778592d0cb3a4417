"""The outbox of notices to people."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, insert, next_id, now

Severity = Literal["success", "info", "warning", "failure"]


@dataclass(frozen=True)
class Notice:
    kind: str
    severity: Severity
    title: str
    body: str
    case_id: str | None = None


@dataclass(frozen=True)
class PendingNotice:
    notice_id: int
    notice: Notice
    reached: list[str]
    """The tokens of the receivers that have it."""
    error: str | None


def queue(connection: DuckDBPyConnection, run_id: int | None, notices: Sequence[Notice]) -> None:
    shared: Row = {"run_id": run_id, "queued_at": now(), "status": "pending", "reached": []}
    numbered = enumerate(notices, next_id(connection, "notices", "notice_id"))
    insert(connection, "notices", [asdict(notice) | shared | {"notice_id": n} for n, notice in numbered])


def pending_notices(connection: DuckDBPyConnection) -> list[PendingNotice]:
    found = connection.execute(
        "SELECT notice_id, reached, error, kind, severity, title, body, case_id FROM store.notices "
        "WHERE status = 'pending' ORDER BY notice_id"
    ).fetchall()
    return [
        PendingNotice(number, Notice(*notice), reached, error) for number, reached, error, *notice in found
    ]


def record_delivery(
    connection: DuckDBPyConnection, notice_id: int, status: str, reached: Sequence[str], error: str | None
) -> None:
    connection.execute(
        "UPDATE store.notices SET status = ?, reached = ?, error = ?, sent_at = ? WHERE notice_id = ?",
        [status, list(reached), error, now() if status == "sent" else None, notice_id],
    )
