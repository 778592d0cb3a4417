"""The FAA's Service Difficulty Reports, as they come."""

import re
from collections.abc import Container
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from schemas.headers import folded
from schemas.records import FAA_DEFECTS, TOTALS
from tasks.ingest.readers.sheet import Cells, Header
from tasks.ingest.readers.source import Columns, Source, Surroundings, blank_if_zero, with_its_n

_SUFFIXED_NUMBER = re.compile(r"(\w{3,4}\d{9,})S\d?")
_NAMED_IN_NARRATIVE = re.compile(r"SUPPLEMENTAL REPORT FOR \(?([A-Z0-9]{3,4}\d{9,})\b")


def _original_number(number: str, narrative: str) -> str:
    """The control number of the report that this one supplements, if it gives it."""
    number = number.strip()
    named = _SUFFIXED_NUMBER.fullmatch(number) or _NAMED_IN_NARRATIVE.search(narrative)
    return named[1] if named and named[1] != number and named[1][:3] == number[:3] else ""


def _adapt_faa(columns: Columns, around: Surroundings, of_aircraft: bool = True) -> dict[str, np.ndarray]:
    numbers = columns["report_id"].text.to_pylist()
    narratives = columns["description"].text.to_pylist() if "description" in columns else [""] * len(numbers)
    columns["supersedes"] = Cells(pa.array(map(_original_number, numbers, narratives), pa.string()))
    if of_aircraft:
        columns["unit_id"] = columns["unit_id"].mapped(with_its_n)
    for total in columns.keys() & TOTALS:
        # Submitters write 0 for a total that they do not know.
        columns[total] = columns[total].mapped(blank_if_zero)
    return {}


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


def about_another_unit(positions: dict[str, int], chosen: Container[str], header: Header) -> Source:
    """Where [columns] makes an engine or a part the unit, its model and totals are its own, or none."""
    names = [folded(cell) for cell in header.cells]
    part = re.fullmatch("(engine|propeller|part|component)serialno", names[positions["unit_id"]])
    if not part:
        return FAA
    own = {"model": "model", "serial": "", "total_hours": "totaltime", "total_cycles": "totalcycles"}
    for column in (column for column in own if column not in chosen):
        positions.pop(column, None)
        if (name := part[1] + own[column]) in names:
            positions[column] = names.index(name)
    return replace(FAA, adapt=partial(_adapt_faa, of_aircraft=False))
