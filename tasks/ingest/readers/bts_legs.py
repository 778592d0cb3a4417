"""The flight legs of the Bureau of Transportation Statistics, under each header that they have had."""

import re
from statistics import median

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.errors import InputError, Place
from schemas.flying import MOST_IN_A_DAY
from schemas.headers import COLUMN_BY_HEADER, folded
from schemas.records import TOTALS, UTILISATION
from tasks.ingest.readers.sheet import Cells, Header
from tasks.ingest.readers.source import Columns, Positions, Source, Surroundings, is_zero, with_its_n
from tasks.ingest.readers.words import is_blank, parse_prose

_MINUTES = re.compile(r"(\d{1,4})([.,]0*)?")
_ORIGIN_IN_TITLES = re.compile(r"Origin Airport:[^\n]{0,200}\(([A-Z0-9]{3})\)")


def _adapt(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
    columns["unit_id"] = columns["unit_id"].mapped(_tail_number)
    if "origin" in columns:
        columns["origin"] = columns["origin"].mapped(lambda text: parse_prose(text) or "")
    columns["flight"] = _legs(columns, around)
    has_no_time, never_flown = columns["hours"].where(is_blank), columns["hours"].where(is_zero)
    everywhere = np.ones(len(has_no_time), dtype=bool)
    columns["hours"] = Cells(columns["hours"].mapped(_minutes_as_hours).text, everywhere)
    columns["cycles"] = Cells(pa.array(np.where(has_no_time, "", "1"), pa.string()))
    if "cancelled" not in columns:
        return {}
    is_cancelled = columns.pop("cancelled").where(
        lambda text: re.fullmatch(r"1([.,]0*)?|(?i:true)", text.strip())
    )
    return {"cancelled legs": is_cancelled & (has_no_time | never_flown)}


def _adapt_airport_table(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
    if "origin" not in columns and (origin := _ORIGIN_IN_TITLES.search(around.titles)):
        columns["origin"] = Cells(pa.repeat(origin[1], len(around.lines)))
    never_flown = columns["hours"].where(is_zero)
    return _adapt(columns, around) | {"legs with an air time of 0, as cancelled ones have": never_flown}


def _legs(columns: Columns, around: Surroundings) -> Cells:
    """One flight number serves several legs in a day."""
    if "flight" not in columns:
        return Cells(pc.binary_join_element_wise("line", pa.array(around.lines).cast(pa.string()), "-"))
    number = columns["flight"].mapped(lambda text: re.sub(r"^0+(?=\d)|\.0+$", "", text.strip()))
    stop = columns.get("origin") or columns.get("destination_airport")
    return Cells(pc.binary_join_element_wise(number.text, stop.text, "-")) if stop else number


def _tail_number(text: str) -> str:
    """Older files write a word or zeros for one that is not known."""
    return (
        ""
        if is_blank(text) or is_zero(text) or text.strip().upper().startswith("UNKNO")
        else with_its_n(text)
    )


def _minutes_as_hours(text: str) -> str:
    if minutes := _MINUTES.fullmatch(text.strip()):
        return f"{int(minutes[1]) / 60:.17f}"
    return "" if is_blank(text) else f"{text} minutes"


def _are_legs_in_minutes(header: Header, positions: Positions) -> bool:
    """An operator's "Tail No." and "Air Time" differ from these names only in spacing."""
    if {"cycles", *TOTALS, "report_id"} & {COLUMN_BY_HEADER.get(folded(cell)) for cell in header.cells}:
        return False
    times = [_MINUTES.fullmatch(text) for text in header.values(positions["hours"])]
    minutes = [int(time[1]) for time in times if time]
    if 10 * len(minutes) < 9 * len(times):
        return False
    are_long = bool(minutes) and median(minutes) > MOST_IN_A_DAY["hours"]
    tail, air_time = (header.cells[positions[name]].lower().replace("_", "") for name in ("unit_id", "hours"))
    is_spelt_so = tail in ("tailnum", "tailnumber") and air_time == "airtime"
    names_legs = {"flight", "origin"} <= positions.keys()
    if "day" not in positions:
        return is_spelt_so and are_long
    if folded(header.cells[positions["day"]]) == "dayofmonth":
        return is_spelt_so or are_long
    return are_long and names_legs


def refuse_incomplete_legs(header: Header, place: Place) -> None:
    names = set(map(folded, header.cells))
    if {folded("FL_DATE"), folded("AIR_TIME")} <= names:
        raise InputError.at(
            place,
            "these are BTS legs without all of TAIL_NUM, OP_CARRIER_FL_NUM and ORIGIN. "
            "Download them again with those columns.",
        )
    if set(
        map(folded, ("Carrier Code", "Date (MM/DD/YYYY)", "Flight Number", "Tail Number"))
    ) <= names and not any(
        COLUMN_BY_HEADER.get(name) in ("hours", "minutes", "cycles", *TOTALS) for name in names
    ):
        raise InputError.at(
            place,
            "this BTS table of one airport has no air time, and elapsed time includes taxiing. Download its "
            "Airborne Time statistic instead, or the on-time legs with AIR_TIME.",
        )


_FLIGHT_NUMBERS = (
    *("OP_CARRIER_FL_NUM", "FL_NUM", "MKT_CARRIER_FL_NUM"),
    *("Flight_Number_Reporting_Airline", "Flight_Number_Operating_Airline"),
)
_LEG = {
    "unit_id": ("TAIL_NUM",),
    "flight": (*_FLIGHT_NUMBERS, "FlightNum", "flight"),
    "origin": ("ORIGIN", "ORIGIN_AIRPORT_ID", "ORIGIN_AIRPORT"),
    "hours": ("AIR_TIME",),
    "cancelled": ("CANCELLED",),
}
_DATED_LEG = _LEG | {"date": ("FL_DATE", "FlightDate")}
_OF_A_DATED_LEG = ("unit_id", "date", "flight", "origin", "hours")

# BTS names its columns one way in a chosen download and another in the monthly zip.
LEGS = Source(UTILISATION, _DATED_LEG | {"flight": _FLIGHT_NUMBERS}, _OF_A_DATED_LEG, _adapt)
OLDER_LEGS = Source(UTILISATION, _DATED_LEG, _OF_A_DATED_LEG, _adapt, is_sure=_are_legs_in_minutes)
OLDEST_LEGS = Source(
    UTILISATION,
    _LEG | {"year": ("Year",), "date": ("Month",), "day": ("DayofMonth", "Day")},
    recognised_by=("unit_id", "year", "date", "day", "hours"),
    adapt=_adapt,
    is_sure=_are_legs_in_minutes,
    doubt=lambda positions: (
        None
        if "flight" in positions
        else "with no flight numbers, legs are told apart by their lines, and would count again if loaded from "
        "another file. Download them with FlightNum and Origin"
    ),
)
AIRPORT_TABLE = Source(
    UTILISATION,
    {
        "unit_id": ("Tail Number",),
        "date": ("Date (MM/DD/YYYY)",),
        "flight": ("Flight Number",),
        "carrier_code": ("Carrier Code",),
        "origin": ("Origin Airport",),
        "destination_airport": ("Destination Airport",),
        "hours": ("Airborne Time (Minutes)", "Actual Airborne Time (Minutes)", "Air Time (Minutes)"),
    },
    recognised_by=("unit_id", "date", "flight", "carrier_code", "hours"),
    adapt=_adapt_airport_table,
    doubt=lambda positions: (
        "a table of one airport holds only part of each aircraft's flying, so ages and rates from it alone are "
        "too low. Load every airport that the fleet serves, or the on-time legs"
    ),
)
