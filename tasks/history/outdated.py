"""Saying so when the current results no longer follow from the records."""

from duckdb import DuckDBPyConnection

from tasks.wording import counted, some_of

_MOST_REASONS = 3


def outdated_warnings(connection: DuckDBPyConnection) -> list[str]:
    query = (
        "SELECT reason, list(case_id ORDER BY case_id) FROM outdated_cases GROUP BY reason ORDER BY reason"
    )
    found = connection.execute(query).fetchall()
    if not found:
        return []
    cases = sorted({case_id for _, case_ids in found for case_id in case_ids})
    reasons = [reason for reason, _ in found[:_MOST_REASONS]]
    if len(found) > _MOST_REASONS:
        reasons.append("and more, in the view outdated_cases")
    return [
        f"Out of date: {counted(len(cases), 'case')} ({some_of(cases)}), since {'; '.join(reasons)}. "
        "Run `fleetrisk run`."
    ]
