"""Public lists of aircraft: the BTS Schedule B-43 inventory, the FAA's registry and OpenSky's database."""

import re

import numpy as np
import pyarrow.compute as pc

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, folded
from schemas.records import CLOCKS, UNITS
from tasks.ingest.readers.sheet import Cells, Header, Sheet
from tasks.ingest.readers.source import Columns, Positions, Source, Surroundings, blank_if_zero, with_its_n
from tasks.ingest.readers.words import is_blank

# Carriers add the cabin or a conversion to the model, which would take the aircraft out of a case on that model.
_CABIN = re.compile(
    r"(?<=\w{3})[-/ ]?((ALL[- ]?)?(PAX|PSGR|PASSENGERS?|CARGO)([- ]?ONLY)?|BCF|BDSF|(?<=\d)SF)$",
    re.IGNORECASE,
)
_WHOLE_ZIP = "Load ReleasableAircraft.zip whole, or a zip of its MASTER.txt and ACFTREF.txt."


def _lists_only_aircraft(header: Header, positions: Positions) -> bool:
    """Reports or flying that have been joined to a roster must not pass for one."""
    return not {"date", "month", "report_id", "ata", *CLOCKS} & {
        COLUMN_BY_HEADER.get(folded(c)) for c in header.cells
    }


def _first_filled(cells: Cells, others: Cells | None) -> Cells:
    return Cells(pc.if_else(cells.where(is_blank), others.text, cells.text)) if others else cells


def _adapt_inventory(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
    columns["unit_id"] = columns["registration"] = columns["unit_id"].mapped(with_its_n)
    # The date of acquisition is the carrier's, which may be decades into the aircraft's life.
    built = columns["manufacture_year"].mapped(blank_if_zero)
    columns["in_service"] = _first_filled(columns["in_service"], built) if "in_service" in columns else built
    columns["model_as_filed"] = columns["model"]
    columns["model"] = columns["model"].mapped(lambda text: _CABIN.sub("", text.strip()))
    if carrier := columns.get("carrier"):
        columns.setdefault("operator", carrier)
    return {}


def _adapt_registry(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
    columns["unit_id"] = columns["registration"] = columns["unit_id"].mapped(with_its_n)
    if "model" not in columns:
        for part, name in enumerate(("manufacturer", "model")):
            columns[name] = _looked_up(columns["mfr_mdl_code"], around, part)
    built, certified = (
        columns[name].mapped(blank_if_zero) if name in columns else None
        for name in ("year_mfr", "air_worth_date")
    )
    if built and certified:
        # A certificate of a later year may be a second one, as on import.
        years = [cells.mapped(lambda text: text.strip()[:4]).text for cells in (built, certified)]
        is_first = pc.or_(pc.equal(*years), built.where(is_blank))
        built = Cells(pc.if_else(is_first, certified.text, built.text))
    if start := built or certified:
        columns.setdefault("in_service", start)
    return {}


def _looked_up(codes: Cells, around: Surroundings, part: int) -> Cells:
    return codes.mapped(lambda code: around.models.get(_code(code), ("", ""))[part])


def _code(text: str) -> str:
    return text.strip().removesuffix(".0").lstrip("0")


def _adapt_opensky(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
    columns["registration"] = columns["unit_id"]
    columns["model"] = _first_filled(columns["model"], columns.get("typecode"))
    if "operator" in columns:
        columns["operator"] = _first_filled(columns["operator"], columns.get("operatoricao"))
    if built := columns.get("built"):
        columns.setdefault(
            "in_service", _first_filled(built.mapped(blank_if_zero), columns.get("firstflightdate"))
        )
    is_nameless = columns["unit_id"].where(is_blank) | columns["model"].where(is_blank)
    return {"transponders with no registration or no model": is_nameless}


def models_by_code(sheet: Sheet, header: Header) -> dict[str, tuple[str, str]] | None:
    """None unless this is the registry's table of aircraft types. Its table of engines begins alike."""
    names = [folded(cell) for cell in header.cells]
    if names[:3] != ["code", "mfr", "model"] or {"horsepower", "thrust"} & set(names):
        return None
    return {
        _code(code): (maker.strip(), model.strip())
        for block in sheet.blocks(header.row)
        for code, maker, model in zip(*(cells.text.to_pylist() for cells in block.columns[:3]), strict=True)
    }


def registry_without_models(place: Place) -> InputError:
    return InputError.at(
        place,
        f"the model is missing: this is the FAA's aircraft registry, which gives only a code. {_WHOLE_ZIP}",
    )


def models_without_registry(place: Place) -> str:
    return f"{place}: this is the FAA registry's table of types, which lists no aircraft. {_WHOLE_ZIP}"


def refuse_deregistered(header: Header, place: Place) -> None:
    if set(map(folded, ("N-NUMBER", "MFR-MDL-CODE", "CANCEL-DATE"))) <= set(map(folded, header.cells)):
        raise InputError.at(place, f"these are the FAA's cancelled registrations, not a fleet. {_WHOLE_ZIP}")


_DISPENSABLE = ("in_service", "serial", "operator")

INVENTORY = Source(
    UNITS,
    {
        "unit_id": ("TAIL_NUMBER",),
        "serial": ("SERIAL_NUMBER",),
        "model": ("MODEL",),
        "year": ("YEAR",),
        "manufacture_year": ("MANUFACTURE_YEAR",),
        "carrier": ("CARRIER", "UNIQUE_CARRIER"),
    },
    recognised_by=("unit_id", "model", "year", "manufacture_year"),
    adapt=_adapt_inventory,
    dispensable=_DISPENSABLE,
    is_sure=_lists_only_aircraft,
)
REGISTRY = Source(
    UNITS,
    {
        "unit_id": ("N-NUMBER",),
        "serial": ("SERIAL NUMBER",),
        "model": ("MODEL",),
        "mfr_mdl_code": ("MFR MDL CODE",),
        "year_mfr": ("YEAR MFR",),
        "air_worth_date": ("AIR WORTH DATE",),
    },
    recognised_by=("unit_id", "mfr_mdl_code"),
    adapt=_adapt_registry,
    dispensable=_DISPENSABLE,
    is_sure=_lists_only_aircraft,
)
OPENSKY = Source(
    UNITS,
    {
        "unit_id": ("registration",),
        "serial": ("serialnumber",),
        **{name: (name,) for name in ("icao24", "model", "typecode", "operator", "operatoricao")},
        **{name: (name,) for name in ("built", "firstflightdate")},
    },
    recognised_by=("icao24", "unit_id", "model"),
    adapt=_adapt_opensky,
    dispensable=_DISPENSABLE,
    is_sure=_lists_only_aircraft,
)
