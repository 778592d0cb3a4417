"""Years of nightly results, made by SQL from the rows of one real night."""

from duckdb import DuckDBPyConnection

from tasks.results.result_rows import HISTORY_TABLES
from warehouse.results import RUNS_OF_FORECASTS
from warehouse.sql import rows, scalar

_NIGHTS_AT_ONCE = 200
_COLUMNS = "FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) WHERE schema_name = 'store'"
# These are the same every night.
_STEADY = ("guideline", "cost")


def add_earlier_nights(connection: DuckDBPyConnection, nights: int) -> None:
    """Puts copies of the last run before the first, one a day, with each figure varied by up to 10%."""
    first_day = scalar(connection, "SELECT min(as_of) FROM store.runs")
    for table, name in connection.execute(
        f"SELECT table_name, column_name {_COLUMNS} AND column_name LIKE '%run_id'"
    ).fetchall():
        connection.execute(f"UPDATE store.{table} SET {name} = {name} + {nights}")
    model = scalar(connection, "SELECT max(run_id) FROM store.runs")
    for table in dict.fromkeys(("runs", "assessments", "risk_changes", "forecasts", *HISTORY_TABLES)):
        changes = ["night AS run_id", *_varied(connection, table)]
        if table == "runs":
            changes.append(f"DATE '{first_day}' - ({nights + 1} - night)::INTEGER AS as_of")
        if table == "risk_changes":
            changes.append("night - 1 AS previous_run_id")
        oldest = model - RUNS_OF_FORECASTS + 1 if table == "forecasts" else 1
        for start in range(oldest, nights + 1, _NIGHTS_AT_ONCE):
            connection.execute(f"""
                INSERT INTO store.{table} SELECT * EXCLUDE (night, place) REPLACE ({", ".join(changes)})
                FROM (SELECT rowid AS place, * FROM store.{table} WHERE run_id = {model}),
                    range({start}, {min(start + _NIGHTS_AT_ONCE, nights + 1)}) AS nights(night)
                ORDER BY night, place
            """)
        _move_real_runs_last(connection, table, nights)


def _varied(connection: DuckDBPyConnection, table: str) -> list[str]:
    factor = "(0.9 + hash(night, place) % 1000003 / 5000015)"
    forms = {"DOUBLE": "{0} * {1} AS {0}", "DOUBLE[]": "[item * {1} FOR item IN {0}] AS {0}"}
    return [
        forms[each["data_type"]].format(each["column_name"], factor)
        for each in rows(connection, f"SELECT column_name, data_type {_COLUMNS} AND table_name = ?", table)
        if each["data_type"] in forms and each["column_name"] not in _STEADY
    ]


def _move_real_runs_last(connection: DuckDBPyConnection, table: str, nights: int) -> None:
    """Rows lie in the order of their runs, as they would after real nights."""
    real = scalar(connection, f"SELECT coalesce(max(rowid), -1) FROM store.{table} WHERE run_id > {nights}")
    connection.execute(f"INSERT INTO store.{table} FROM store.{table} WHERE rowid <= {real}")
    connection.execute(f"DELETE FROM store.{table} WHERE rowid <= {real}")
