"""Uncovered reports, grouped by what they say."""

from collections.abc import Collection, Mapping, Sequence

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.sql import Row, insert, insert_columns, rows, scalar


def digest_of_uncovered(connection: DuckDBPyConnection) -> str:
    return str(scalar(connection, "SELECT sum(hash(report_id)) FROM store.uncovered_reports"))


def digest_of_counts(connection: DuckDBPyConnection) -> str:
    """Of what the topics' figures depend on besides the narratives: grades, codes, models and service."""
    return str(
        scalar(
            connection,
            """SELECT [
                (SELECT sum(hash(report_id, hazard_level, ata, condition, model)) FROM defects),
                (SELECT sum(hash(unit_id, model, in_service, retired)) FROM store.fleet)
            ]""",
        )
    )


def topic_of_reports(connection: DuckDBPyConnection) -> dict[str, int | None]:
    """Each narrative that was last grouped, with None for one in no topic."""
    table = connection.sql("SELECT report_id, topic_id FROM store.topic_reports").to_arrow_table()
    return dict(zip(table["report_id"].to_pylist(), table["topic_id"].to_pylist(), strict=True))


def members(connection: DuckDBPyConnection) -> dict[str, pa.Array]:
    table = connection.sql("FROM topic_reports").to_arrow_table()
    return {name: table[name].combine_chunks() for name in table.column_names}


def last_topic_id(connection: DuckDBPyConnection) -> int:
    return int(scalar(connection, "SELECT topic_id FROM store.last_topic"))


def replace_topics(
    connection: DuckDBPyConnection, topics: Sequence[Row], reports: Mapping[str, object]
) -> None:
    """`reports` has the columns `topic_id` and `report_id`."""
    connection.execute("DELETE FROM store.topics; DELETE FROM store.topic_reports")
    insert(connection, "topics", topics)
    insert_columns(connection, "topic_reports", reports)
    connection.execute(
        "UPDATE store.last_topic SET topic_id = greatest(topic_id, (SELECT max(topic_id) FROM store.topics))"
    )


def topics_counted(connection: DuckDBPyConnection, dismissed: Collection[str]) -> list[Row]:
    return rows(
        connection,
        """SELECT * FROM store.topics JOIN (
            SELECT topic_id, count(*) AS reports, count(DISTINCT coalesce(unit_id, report_id)) AS units,
                count(*) FILTER (report_id NOT IN (SELECT unnest(?::VARCHAR[]))) AS new_reports,
                count(DISTINCT rank) AS codes, min(date) AS first_reported, max(date) AS last_reported,
                max(hazard_level) AS worst_hazard_level
            FROM topic_reports JOIN defects USING (report_id) JOIN uncovered_reports USING (report_id)
            GROUP BY topic_id
        ) USING (topic_id) ORDER BY topic_id""",
        list(dismissed),
    )


def replace_figures(connection: DuckDBPyConnection, figures: Sequence[Row]) -> None:
    connection.execute("DELETE FROM store.topic_figures")
    insert(connection, "topic_figures", figures)
