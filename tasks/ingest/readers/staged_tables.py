"""The temporary tables in which a file's rows wait for the warehouse."""

from duckdb import DuckDBPyConnection

from schemas.records import KINDS

_SQL_TYPES = {
    "date": "DATE",
    "moment": "TIMESTAMP",
    "number": "DOUBLE",
    "level": "INTEGER",
    "flag": "BOOLEAN DEFAULT false",
}


def create_staged_tables(connection: DuckDBPyConnection) -> None:
    for kind in KINDS.values():
        columns = ", ".join(
            f'"{name}" {_SQL_TYPES.get(form, "VARCHAR")}' for name, form in kind.forms.items()
        )
        connection.execute(
            f"CREATE OR REPLACE TEMP TABLE staged_{kind.name} "
            f"(line BIGINT, {columns}, attributes VARCHAR, sheet INTEGER)"
        )
    connection.execute(
        "CREATE OR REPLACE TEMP TABLE staged_problems "
        "(kind VARCHAR, line BIGINT, field VARCHAR, value VARCHAR, reason VARCHAR, record VARCHAR, "
        "report_id VARCHAR, unit_id VARCHAR, date DATE, outcome VARCHAR)"
    )
