"""The reports that people have decided on, as similar reports and topics need them."""

from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection


@dataclass(frozen=True, order=True)
class Decided:
    report_id: str
    """As the view `defects` spells it."""
    decision: str
    """include, exclude, reviewed or dismiss."""
    case_id: str = ""
    """As the case's file spells it. Empty for a dismissal."""
    mode: str = ""
    """As the case spells it. Empty for all of its modes."""


def decided_reports(connection: DuckDBPyConnection, as_of: date) -> list[Decided]:
    """The decisions in force. The warehouse has no kind of record for them yet, so there are none."""
    return []
