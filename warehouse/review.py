"""The reports that await a decision."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, rows

_AWAITING = """
WITH candidates AS (
    SELECT 1 AS place, 'changed' AS cause, case_id, mode, report_id, NULL::INTEGER AS rank, NULL::VARCHAR AS detail
    FROM decisions WHERE report_changed
    UNION ALL SELECT 2, code, case_id, mode, unnest(subjects), NULL, NULL FROM caveats
    WHERE list_contains($2::VARCHAR[], code)
    UNION ALL SELECT 3, 'similar', case_id, mode, report_id, rank, array_to_string(words, ', ') FROM similar_reports
    UNION ALL SELECT 4, 'counted', case_id, mode, report_id, NULL, NULL FROM case_reports
    UNION ALL SELECT 5, 'rising', NULL, NULL, report_id, rank, label FROM topic_reports JOIN topics USING (topic_id)
    WHERE rising
), standing AS (
    SELECT case_id, report_id, list(decisions ORDER BY load_id) AS earlier,
        bool_or(report_changed OR waiting_for IS NOT NULL) AS is_open, count(decision) = 0 AS is_only_graded
    FROM decisions GROUP BY ALL
)
SELECT candidates.case_id, candidates.report_id, cause, candidates.rank, detail, earlier,
    -- A report that two modes count must not be moved to one by a mode that was filled in for it.
    if(count(DISTINCT candidates.mode) FILTER (cause = 'counted') OVER same > 1, NULL, candidates.mode) AS mode,
    unit_id, date, ata, part, condition, hazard_level, description
FROM candidates JOIN defects USING (report_id)
LEFT JOIN standing ON standing.report_id = candidates.report_id
    AND standing.case_id IS NOT DISTINCT FROM candidates.case_id
WHERE NOT withdrawn AND coalesce(is_open OR is_only_graded AND cause <> 'counted', true)
    AND ($1::VARCHAR IS NULL OR candidates.case_id = $1::VARCHAR)
WINDOW same AS (PARTITION BY candidates.case_id, candidates.report_id)
QUALIFY row_number() OVER (same ORDER BY place, candidates.rank, candidates.mode) = 1
ORDER BY candidates.case_id NULLS LAST, place, candidates.rank, date DESC, candidates.report_id
"""


def awaiting_decision(
    connection: DuckDBPyConnection, case_id: str | None, near_misses: Sequence[str]
) -> list[Row]:
    """A row for each case and report, under its most pressing cause. `near_misses` are codes of caveats."""
    return rows(connection, _AWAITING, case_id, list(near_misses))
