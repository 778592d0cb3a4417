"""How the records' dates stand to a day: too old to trust, or still to come."""

from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.sql import column


def newest_utilisation(connection: DuckDBPyConnection, since: date, until: date) -> dict[str, date]:
    """By unit, for those that have any between the dates."""
    query = """
        SELECT unit_id, max(date) FROM (
            SELECT unit_key, max(date) AS date FROM store.utilisation
            WHERE is_current AND date BETWEEN ? AND ? GROUP BY unit_key
        ) JOIN store.unit_names USING (unit_key) GROUP BY unit_id"""
    return dict(connection.execute(query, [since, until]).fetchall())


def reports_dated_after(connection: DuckDBPyConnection, day: date) -> list[str]:
    query = "SELECT report_id FROM store.defects WHERE is_current AND NOT withdrawn AND date > ? ORDER BY 1"
    return column(connection, query, day)
