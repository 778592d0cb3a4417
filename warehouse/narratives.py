"""Reports' narratives, and the similar reports that are found in them."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.sql import Row, insert, rows, scalar

LONGEST_READ = 2_000
"""Characters of a narrative. The rest is a log of the repair."""

_HAS_NARRATIVE = "coalesce(trim(description), '') <> ''"
_IN_FORCE = "NOT withdrawn AND date <= ?"
# A counted report with no narrative can still say what to look for.
_READ = f"""
    SELECT report_id, report.unit_id, date, {_HAS_NARRATIVE} AS has_narrative,
        if(has_narrative, left(description, {LONGEST_READ}), concat_ws(' ', part, condition)) AS text,
        coalesce(report.operator, unit.operator, '') AS operator
    FROM defects AS report LEFT JOIN store.fleet AS unit USING (unit_id) WHERE {_IN_FORCE}"""


def digest_of_narratives(connection: DuckDBPyConnection, as_of: date) -> str | None:
    """None if no report has one."""
    if not scalar(
        connection, f"SELECT true FROM store.defects WHERE is_current AND {_HAS_NARRATIVE} LIMIT 1"
    ):
        return None
    query = f"SELECT sum(hash(report))::VARCHAR FROM ({_READ}) AS report HAVING bool_or(has_narrative)"
    found: str | None = scalar(connection, query, as_of)
    return found


def narratives(connection: DuckDBPyConnection, as_of: date) -> dict[str, pa.Array]:
    """Newest first. `lot` orders them as if at random, but alike on every run."""
    table = connection.sql(
        f"""SELECT * EXCLUDE (date), md5_number_lower(report_id) AS lot,
            report_id IN (SELECT report_id FROM store.uncovered_reports) AS is_uncovered
        FROM ({_READ}) ORDER BY date DESC, report_id""",
        params=[as_of],
    ).to_arrow_table()
    return {name: table[name].combine_chunks() for name in table.column_names}


def digests(connection: DuckDBPyConnection, part: str) -> dict[str, str]:
    """By case."""
    query = "SELECT case_id, digest FROM store.narrative_digests WHERE part = ?"
    return dict(connection.execute(query, [part]).fetchall())


def set_digests(connection: DuckDBPyConnection, part: str, by_case: Mapping[str, str]) -> None:
    connection.execute(
        "DELETE FROM store.narrative_digests WHERE part = ? AND case_id IN (SELECT unnest(?))",
        [part, [*by_case]],
    )
    new = [{"part": part, "case_id": case_id, "digest": digest} for case_id, digest in by_case.items()]
    insert(connection, "narrative_digests", new)


def forget_narratives(connection: DuckDBPyConnection) -> bool:
    """Returns whether there was anything to forget."""
    if not scalar(connection, "SELECT count(*) FROM store.narrative_digests"):
        return False
    for table in ("similar_reports", "similar_levels", "topics", "topic_reports", "topic_figures"):
        connection.execute(f"DELETE FROM store.{table}")
    connection.execute("DELETE FROM store.narrative_digests")
    return True


def replace_similar(connection: DuckDBPyConnection, case_ids: Collection[str], new: Sequence[Row]) -> None:
    """A level goes with the list that it was worked out for."""
    _delete(connection, "similar_reports", case_ids)
    _delete(connection, "similar_levels", case_ids)
    insert(connection, "similar_reports", new)


def first_similar(connection: DuckDBPyConnection, most: int) -> list[Row]:
    return rows(
        connection,
        """SELECT case_id, mode, list(report_id ORDER BY rank) AS report_ids FROM store.similar_reports
        WHERE rank <= ? GROUP BY ALL ORDER BY case_id, mode""",
        most,
    )


def replace_levels(connection: DuckDBPyConnection, case_ids: Collection[str], new: Sequence[Row]) -> None:
    _delete(connection, "similar_levels", case_ids)
    insert(connection, "similar_levels", new)


def _delete(connection: DuckDBPyConnection, table: str, case_ids: Collection[str]) -> None:
    connection.execute(f"DELETE FROM store.{table} WHERE case_id IN (SELECT unnest(?))", [list(case_ids)])
