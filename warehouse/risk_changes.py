"""The stored explanations of why a risk moved."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, rows, scalar


@dataclass(frozen=True)
class ExplainedChange:
    """Where the stored explanation of one figure begins and ends."""

    case_id: str
    mode: str | None
    metric: str
    previous_run_id: int
    value_before: float | None
    value_after: float | None


def steps_of(connection: DuckDBPyConnection, run_id: int, case_id: str) -> list[Row]:
    query = "FROM store.risk_changes WHERE run_id = ? AND case_id = ? ORDER BY step, metric, mode"
    return rows(connection, query, run_id, case_id)


def explained_changes(connection: DuckDBPyConnection, run_id: int) -> list[ExplainedChange]:
    query = """SELECT case_id, mode, metric, previous_run_id, first(value_before ORDER BY step) AS value_before,
            last(value_after ORDER BY step) AS value_after
        FROM store.risk_changes WHERE run_id = ? GROUP BY ALL"""
    return [ExplainedChange(**row) for row in rows(connection, query, run_id)]


def last_moved_in(connection: DuckDBPyConnection, case_id: str, up_to_run: int) -> int | None:
    query = "SELECT max(run_id) FROM risk_changes WHERE case_id = ? AND run_id <= ?"
    run_id: int | None = scalar(connection, query, case_id, up_to_run)
    return run_id
