"""The log of runs."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime

from duckdb import DuckDBPyConnection

from warehouse.sql import column, next_id, now, scalar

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


def is_running(connection: DuckDBPyConnection, run_id: int) -> bool:
    return bool(scalar(connection, "SELECT status = 'running' FROM store.runs WHERE run_id = ?", run_id))


def fail_unfinished_runs(connection: DuckDBPyConnection) -> list[str]:
    """For the holder of the writer's lock: a run that is still `running` was killed. Returns their causes."""
    killed = column(connection, "SELECT cause FROM store.runs WHERE status = 'running'")
    connection.execute(
        "UPDATE store.runs SET status = 'failed', error = ? WHERE status = 'running'", [STOPPED]
    )
    return killed


def add_warnings(connection: DuckDBPyConnection, run_id: int, warnings: Sequence[str]) -> None:
    connection.execute(
        "UPDATE store.runs SET warnings = list_concat(warnings, ?::VARCHAR[]) WHERE run_id = ?",
        [list(warnings), run_id],
    )


def whole_runs(connection: DuckDBPyConnection) -> Iterator[tuple[datetime, date]]:
    """The start and the date assessed of each run that stored every case, the newest first."""
    found = connection.execute(
        "SELECT started_at, as_of FROM store.runs "
        "WHERE all_cases AND cause <> 'backfill' AND status IN ('succeeded', 'partial') ORDER BY run_id DESC"
    ).fetchall()
    return ((started.replace(tzinfo=UTC), as_of) for started, as_of in found)


def unmended_failure(connection: DuckDBPyConnection) -> tuple[int, str] | None:
    """The newest failed run and its error, unless a later run did its work. A run of some cases does not."""
    query = """
        WITH real AS (FROM store.runs WHERE cause <> 'backfill')
        SELECT run_id, error FROM real WHERE status = 'failed' AND run_id IN (
            (SELECT max(run_id) FROM real), (SELECT max(run_id) FROM real WHERE all_cases)
        ) ORDER BY run_id DESC"""
    return next(iter(connection.execute(query).fetchall()), None)


def latest_runs(connection: DuckDBPyConnection) -> dict[str, tuple[int, date]]:
    """The run that gave each case its latest results, and the date that it assessed."""
    found = connection.execute("SELECT case_id, run_id, as_of FROM store.latest").fetchall()
    return {case_id: (run_id, as_of) for case_id, run_id, as_of in found}


def case_errors_of_run(connection: DuckDBPyConnection, run_id: int) -> dict[str, str]:
    query = "SELECT case_id, error FROM store.assessments WHERE run_id = ? AND error IS NOT NULL ORDER BY 1"
    return dict(connection.execute(query, [run_id]).fetchall())


def latest_case_errors(connection: DuckDBPyConnection) -> dict[str, str]:
    query = "SELECT case_id, error FROM case_status WHERE error IS NOT NULL ORDER BY case_id"
    return dict(connection.execute(query).fetchall())
