"""The log of runs."""

from collections.abc import Sequence
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.sql import next_id, now


def start_run(connection: DuckDBPyConnection, as_of: date, cause: str, version: str, all_cases: bool) -> int:
    run_id = next_id(connection, "runs", "run_id")
    connection.execute(
        "INSERT INTO store.runs (run_id, as_of, cause, started_at, status, version, all_cases) "
        "VALUES (?, ?, ?, ?, 'running', ?, ?)",
        [run_id, as_of, cause, now(), version, all_cases],
    )
    return run_id


def finish_run(
    connection: DuckDBPyConnection,
    run_id: int,
    status: str,
    warnings: Sequence[str] = (),
    error: str | None = None,
) -> None:
    connection.execute(
        "UPDATE store.runs SET finished_at = ?, status = ?, warnings = ?, error = ?, "
        "last_load_id = (SELECT max(load_id) FROM store.loads) WHERE run_id = ?",
        [now(), status, list(warnings), error, run_id],
    )


def fail_unfinished_runs(connection: DuckDBPyConnection) -> None:
    """For the holder of the writer's lock: a run that is still `running` was killed."""
    connection.execute(
        "UPDATE store.runs SET status = 'failed', error = 'It was stopped before it finished.' "
        "WHERE status = 'running'"
    )
