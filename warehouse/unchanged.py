"""Carrying a case's latest results into a new run."""

from collections.abc import Mapping, Sequence
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.results import LATEST_ONLY
from warehouse.sql import insert

_OF_CASES = "case_id IN (SELECT unnest($2))"


def latest_fingerprints(connection: DuckDBPyConnection, as_of: date) -> dict[str, str]:
    query = "SELECT case_id, digest FROM store.fingerprints JOIN store.latest USING (run_id, case_id) WHERE as_of <= ?"
    return dict(connection.execute(query, [as_of]).fetchall())


def set_fingerprints(connection: DuckDBPyConnection, run_id: int, digests: Mapping[str, str]) -> None:
    if digests:
        connection.execute(
            f"DELETE FROM store.fingerprints WHERE run_id < $1 AND {_OF_CASES}", [run_id, [*digests]]
        )
        rows = [
            {"run_id": run_id, "case_id": case_id, "digest": digest} for case_id, digest in digests.items()
        ]
        insert(connection, "fingerprints", rows)


def copy_latest(
    connection: DuckDBPyConnection, run_id: int, as_of: date, case_ids: Sequence[str], tables: Sequence[str]
) -> dict[str, str]:
    """Returns the cases' levels."""
    if not case_ids:
        return {}
    parameters = [run_id, list(case_ids)]
    for table in dict.fromkeys(("assessments", "forecasts", *tables)):
        connection.execute(
            f"""INSERT INTO store.{table} SELECT * REPLACE ($1 AS run_id) FROM store.{table}
            SEMI JOIN (FROM store.latest WHERE {_OF_CASES}) USING (run_id, case_id)""",
            parameters,
        )
    connection.execute(
        f"UPDATE store.latest SET run_id = $1, as_of = $3 WHERE {_OF_CASES}", [*parameters, as_of]
    )
    for table in ("fingerprints", *LATEST_ONLY):
        connection.execute(f"UPDATE store.{table} SET run_id = $1 WHERE {_OF_CASES}", parameters)
    levels = f"SELECT case_id, level FROM store.assessments WHERE run_id = $1 AND {_OF_CASES}"
    return dict(connection.execute(levels, parameters).fetchall())
