"""The flags that were open when an assessment began."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.sql import rows


@dataclass(frozen=True)
class EarlierFlag:
    mode: str | None
    plan: str | None
    metric: str
    opened_on: date


EarlierFlags = defaultdict[str, list[EarlierFlag]]
"""By case."""


def earlier_flags(connection: DuckDBPyConnection, as_of: date, before_run: int | None = None) -> EarlierFlags:
    """Those that opened before the date and had not cleared by it, as the runs before this one left them."""
    by_case: EarlierFlags = defaultdict(list)
    query = """
        SELECT case_id, mode, plan, metric, opened_on FROM store.flags JOIN store.flag_events USING (flag_id)
        WHERE opened_on < $1 AND run_id < coalesce($2, run_id + 1)
        GROUP BY flag_id, case_id, mode, plan, metric, opened_on
        HAVING NOT bool_or(change = 'cleared' AND as_of <= $1) ORDER BY flag_id"""
    for row in rows(connection, query, as_of, before_run):
        by_case[row.pop("case_id")].append(EarlierFlag(**row))
    return by_case
