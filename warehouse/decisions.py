"""The decisions that stand, and those that changed between two runs."""

from collections.abc import Collection
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from schemas.ids import id_key
from warehouse.sql import column, scalar


@dataclass(frozen=True)
class Decision:
    report_id: str
    case_key: str
    """Empty for every case."""
    mode_key: str
    decision: str | None
    hazard_level: int | None
    by: str
    reason: str
    report_changed: bool = False
    is_withdrawn: bool = False
    """Taken back, by a later row or by an undo."""


_KEYS = f"coalesce({id_key('case_id')}, ''), coalesce({id_key('mode')}, '')"


def standing_decisions(connection: DuckDBPyConnection) -> list[Decision]:
    """The oldest first. Whether one waits is left to the case, which may be newer than the warehouse knows."""
    if not scalar(connection, "SELECT EXISTS (FROM store.decisions)"):
        return []
    query = f"""SELECT report_id, {_KEYS}, decision, hazard_level, "by", reason, report_changed
        FROM decisions ORDER BY load_id, report_id"""
    return [Decision(*row) for row in connection.execute(query).fetchall()]


def reports_that_cannot_count(connection: DuckDBPyConnection, report_ids: Collection[str]) -> set[str]:
    """Those that are not on file, or that a supplemental report has replaced."""
    query = """SELECT report_id FROM (SELECT unnest(?::VARCHAR[]) AS report_id) ANTI JOIN (
        FROM store.defects WHERE is_current
            AND (NOT withdrawn OR withdrawn_as_filed AND (attributes->>'superseded_by') IS NULL)
    ) USING (report_id)"""
    return {row[0] for row in connection.execute(query, [list(report_ids)]).fetchall()}


def decisions_changed(
    connection: DuckDBPyConnection, added: Collection[int], undone: Collection[int]
) -> list[Decision]:
    """What these loads decided anew or took back, the oldest first."""
    query = """
        SELECT report_id, case_key, mode_key, decision, hazard_level, "by", reason, false, withdrawn OR is_undone
        FROM (
            SELECT *, list_contains($2::INT[], load_id) AS is_undone,
                (mode_key, decision, hazard_level, withdrawn) AS said,
                lag(said) OVER (PARTITION BY report_key, case_key ORDER BY load_id) AS said_before
            FROM store.decisions
            WHERE list_contains($2::INT[], load_id) OR list_contains($1::INT[], load_id)
                OR load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded')
        )
        WHERE is_undone OR list_contains($1::INT[], load_id) AND said IS DISTINCT FROM said_before
        ORDER BY load_id, line"""
    return [Decision(*row) for row in connection.execute(query, [list(added), list(undone)]).fetchall()]


def waiting_for_reports(connection: DuckDBPyConnection, load_id: int) -> list[str]:
    named = column(connection, "SELECT report_id FROM decisions WHERE load_id = ?", load_id)
    return sorted(reports_that_cannot_count(connection, named))
