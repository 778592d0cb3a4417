"""The log of runs."""

from collections.abc import Sequence
from datetime import UTC, date, datetime

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, next_id, now, rows, scalar

STOPPED = "It was stopped before it finished."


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


def fail_unfinished_runs(connection: DuckDBPyConnection) -> list[Row]:
    """For the holder of the writer's lock: a run that is still `running` was killed."""
    killed = rows(connection, "SELECT run_id, cause FROM store.runs WHERE status = 'running'")
    connection.execute(
        "UPDATE store.runs SET status = 'failed', error = ? WHERE status = 'running'", [STOPPED]
    )
    return killed


def add_warnings(connection: DuckDBPyConnection, run_id: int, warnings: Sequence[str]) -> None:
    connection.execute(
        "UPDATE store.runs SET warnings = list_concat(warnings, ?::VARCHAR[]) WHERE run_id = ?",
        [list(warnings), run_id],
    )


def last_whole_start(connection: DuckDBPyConnection, *, of_its_day: bool = False) -> datetime | None:
    """When the newest run began that stored every case; with `of_its_day`, not one for a past date."""
    # The workspace's date may be a day behind UTC's.
    condition = "AND as_of >= started_at::DATE - 1" if of_its_day else ""
    started: datetime | None = scalar(
        connection,
        "SELECT max(started_at) FROM store.runs "
        f"WHERE all_cases AND cause <> 'backfill' AND status IN ('succeeded', 'partial') {condition}",
    )
    return started and started.replace(tzinfo=UTC)
