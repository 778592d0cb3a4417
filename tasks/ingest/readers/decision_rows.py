"""Telling decisions from the reports that they are about, and from rows that nobody has decided yet."""

from collections.abc import Set

import numpy as np

from schemas.errors import InputError, Place
from tasks.ingest.readers.advice import ATTRIBUTE, remedy
from tasks.ingest.readers.source import Columns
from tasks.ingest.readers.words import is_blank

_SAID = ("decision", "hazard_level", "withdrawn", "reason")


def are_decisions(has: Set[str]) -> bool:
    """A report has its unit and date, and a decision needs neither."""
    is_signed = {"by", "reason"} <= has or (
        "case_id" in has and "hazard_level" in has and "unit_id" not in has
    )
    return "report_id" in has and not {"unit_id", "date"} <= has and ("decision" in has or is_signed)


def refuse_reports_with_decisions(has: Set[str], title: str, place: Place) -> None:
    """Taken for reports, decisions would replace those that they are about."""
    decides = "decision" in has or {"case_id", "hazard_level"} <= has
    if decides and {"report_id", "unit_id", "date", "by", "reason"} <= has:
        raise InputError.at(
            place,
            "with a unit and a date these could be defect reports or decisions. For decisions, remove the "
            f"unit's column. For reports, say so {remedy(title, ATTRIBUTE)}.",
        )


def undecided(columns: Columns) -> dict[str, np.ndarray]:
    """A review may be handed in half done. A row with a reason was meant to decide something."""
    blank = [columns[name].where(is_blank) for name in _SAID if name in columns]
    return {"reports with no decision yet": np.all(blank, axis=0)}
