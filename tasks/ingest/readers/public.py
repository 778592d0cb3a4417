"""Public sources as they come: FAA Service Difficulty Reports and BTS flight legs."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.headers import folded
from schemas.records import FAA_DEFECTS, TOTALS, UTILISATION, Kind
from tasks.ingest.readers.sheet import Cells
from tasks.ingest.readers.words import is_blank, parse_prose

Columns = dict[str, Cells]

_SUFFIXED_NUMBER = re.compile(r"(\w{3,4}\d{9,})S\d?")
_NAMED_IN_NARRATIVE = re.compile(r"SUPPLEMENTAL REPORT FOR \(?([A-Z0-9]{3,4}\d{9,})\b")


@dataclass(frozen=True)
class Source:
    """`adapt` rewrites a block's columns as ours, and gives the rows that are no records, by reason."""

    kind: Kind
    headers: dict[str, tuple[str, ...]]
    recognised_by: tuple[str, ...]
    adapt: Callable[[Columns], dict[str, np.ndarray]]
    # A bad value in one of these is left out with a warning; the record is kept.
    dispensable: tuple[str, ...] = ()
    date_order = "mdy"

    def positions(self, header: list[str]) -> dict[str, int] | None:
        """Where our columns are, if this is the source's header."""
        names = [folded(name) for name in header]
        found = {
            column: names.index(folded(name))
            for column, theirs in self.headers.items()
            for name in reversed(theirs)
            if folded(name) in names
        }
        return found if found.keys() >= set(self.recognised_by) else None


def _with_its_n(registration: str) -> str:
    """Both sources may leave the N off a United States registration. Foreign ones begin with their own prefix."""
    text = registration.strip().removesuffix(".0")
    return f"N{text}" if re.fullmatch(r"[1-9]\d{0,4}[A-Za-z]{0,2}", text) and len(text) <= 5 else text


def _original_number(number: str, narrative: str) -> str:
    """The control number of the report that this one supplements, if it gives it."""
    number = number.strip()
    named = _SUFFIXED_NUMBER.fullmatch(number) or _NAMED_IN_NARRATIVE.search(narrative)
    return named[1] if named and named[1] != number and named[1][:3] == number[:3] else ""


def _adapt_faa(columns: Columns) -> dict[str, np.ndarray]:
    numbers = columns["report_id"].text.to_pylist()
    narratives = columns["description"].text.to_pylist() if "description" in columns else [""] * len(numbers)
    columns["supersedes"] = Cells(pa.array(map(_original_number, numbers, narratives), pa.string()))
    columns["unit_id"] = columns["unit_id"].mapped(_with_its_n)
    for total in columns.keys() & TOTALS:
        # Submitters write 0 for a total that they do not know.
        columns[total] = columns[total].mapped(lambda text: "" if _is_zero(text) else text)
    return {}


def _is_zero(text: str) -> bool:
    return bool(re.fullmatch(r"0+([.,]0*)?", text.strip()))


def _adapt_bts(columns: Columns) -> dict[str, np.ndarray]:
    columns["unit_id"] = columns["unit_id"].mapped(_with_its_n)
    # One flight number serves several legs in a day.
    number = columns["flight"].mapped(lambda text: re.sub(r"^0+(?=\d)|\.0+$", "", text.strip()))
    origin = columns.pop("origin").mapped(lambda text: parse_prose(text) or "")
    columns["flight"] = Cells(pc.binary_join_element_wise(number.text, origin.text, "-"))
    columns["origin"] = origin
    has_no_time = columns["hours"].where(is_blank)
    everywhere = np.ones(len(has_no_time), dtype=bool)
    columns["hours"] = Cells(columns["hours"].mapped(_minutes_as_hours).text, everywhere)
    columns["cycles"] = Cells(pa.array(np.where(has_no_time, "", "1"), pa.string()))
    if "cancelled" not in columns:
        return {}
    is_cancelled = columns.pop("cancelled").where(lambda text: re.fullmatch(r"1([.,]0*)?", text.strip()))
    return {"cancelled legs": is_cancelled & has_no_time}


def _minutes_as_hours(text: str) -> str:
    if minutes := re.fullmatch(r"(\d{1,4})([.,]0*)?", text.strip()):
        return f"{int(minutes[1]) / 60:.17f}"
    return "" if is_blank(text) else f"{text} minutes"


FAA = Source(
    FAA_DEFECTS,
    {
        "report_id": ("OperatorControlNumber",),
        "unit_id": ("RegistryNNumber",),
        "date": ("DifficultyDate",),
        "submitted": ("SubmissionDate",),
        "ata": ("JASCCode",),
        "part": ("PartName",),
        "part_number": ("PartNumber",),
        "condition": ("PartCondition",),
        "description": ("Discrepancy",),
        "total_hours": ("AircraftTotalTime",),
        "total_cycles": ("AircraftTotalCycles",),
        "model": ("AircraftModel",),
        "serial": ("AircraftSerialNumber",),
        "operator": ("OperatorDesignator",),
    },
    recognised_by=("report_id", "unit_id", "date"),
    adapt=_adapt_faa,
    dispensable=(*TOTALS, "submitted", "model", "serial", "operator", "part_number"),
)

# BTS names its columns one way in a chosen download and another in the monthly zip.
BTS = Source(
    UTILISATION,
    {
        "unit_id": ("TAIL_NUM",),
        "date": ("FL_DATE", "FlightDate"),
        "flight": (
            *("OP_CARRIER_FL_NUM", "FL_NUM", "MKT_CARRIER_FL_NUM"),
            *("Flight_Number_Reporting_Airline", "Flight_Number_Operating_Airline"),
        ),
        "origin": ("ORIGIN", "ORIGIN_AIRPORT_ID"),
        "hours": ("AIR_TIME",),
        "cancelled": ("CANCELLED",),
    },
    recognised_by=("unit_id", "date", "flight", "origin", "hours"),
    adapt=_adapt_bts,
)

SOURCES = (FAA, BTS)
SOURCE_HEADERS = {folded(name) for source in SOURCES for names in source.headers.values() for name in names}
