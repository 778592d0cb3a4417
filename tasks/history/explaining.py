"""Storing why each case's risk moved, as a run is recorded."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from tasks.assessment.case import CaseJob, CaseResult
from tasks.run import Run


def store_explanations(run: Run, jobs: Sequence[CaseJob], results: Sequence[CaseResult]) -> None:
    pass


def headline(connection: DuckDBPyConnection, run_id: int, case_id: str) -> str | None:
    """The chief cause of the case's change in that run; None if nothing moved."""
    query = """
        SELECT description FROM store.risk_changes WHERE run_id = ? AND case_id = ?
        ORDER BY abs(value_after - value_before) / greatest(value_after, value_before) DESC LIMIT 1"""
    rows = connection.execute(query, [run_id, case_id]).fetchall()
    return f"Mostly from {rows[0][0]}." if rows else None
