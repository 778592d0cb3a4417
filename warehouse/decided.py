"""The reports that people have decided on, as similar reports and topics need them."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.sql import scalar


@dataclass(frozen=True, order=True)
class Decided:
    report_id: str
    """As the view `defects` spells it."""
    decision: str
    """include, exclude, reviewed or dismiss."""
    case_id: str = ""
    """As the case's file spells it. Empty for a dismissal."""
    mode: str = ""
    """As the decision spells it. Empty for all of its modes."""


def decided_reports(connection: DuckDBPyConnection) -> list[Decided]:
    """The decisions in force, which hold for any date. A report that has changed since its dismissal is new again."""
    if not scalar(connection, "SELECT EXISTS (FROM store.decisions)"):
        return []
    query = """SELECT report_id, decision, coalesce(case_id, ''), coalesce(mode, '') FROM decisions
        WHERE decision IS NOT NULL AND waiting_for IS NULL AND NOT (report_changed AND decision = 'dismiss')"""
    return [Decided(*row) for row in connection.execute(query).fetchall()]
