"""Rosters that list an aircraft more than once, or a registration on more than one aircraft.

An inventory lists each aircraft once a year, and OpenSky once for each transponder that it has had.
"""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from schemas.ids import id_key, is_a_slip, model_family, serial_key
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.public_rosters import INVENTORY, OPENSKY
from tasks.ingest.readers.tally import Tally
from tasks.wording import counted, first_of

_YEAR = "try_cast(regexp_extract(attributes->>'year', '^(\\d{4})(\\.0+)?$', 1) AS INTEGER)"
# Makers begin each type's serial numbers anew, and so do amateur builders.
_DIGITS_IN_A_TELLING_SERIAL = 3
_SHARE_RETIRED_IN_A_USUAL_YEAR = 0.2

# An operator's roster may keep the aircraft that had a registration before.
_NAME_EARLIER_HOLDERS = f"""
    UPDATE staged_units AS old SET unit_id = unit_id || ' (' || serial || ')', registration = unit_id
    WHERE registration IS NULL AND retired IS NOT NULL AND EXISTS (
        FROM staged_units AS new WHERE {id_key("new.unit_id")} = {id_key("old.unit_id")}
            AND {serial_key("new.serial")} <> {serial_key("old.serial")}
            AND coalesce(new.retired, DATE '9999-01-01') > old.retired
    )
"""


class _Listing(NamedTuple):
    year: int | None
    sheet: int
    line: int
    tail: str
    unit_id: str
    serial: str | None
    """The key of the serial number, with the usual slips mended."""
    written_serial: str | None
    family: str
    operator: str | None
    retired: date | None


@dataclass
class _Aircraft:
    listings: list[_Listing] = field(default_factory=list)
    """The latest first."""
    retired: date | None = None

    @property
    def latest(self) -> _Listing:
        return self.listings[0]


def settle_listings(
    connection: DuckDBPyConnection, sheets: dict[int, tuple[Layout, Tally]], today: date
) -> tuple[list[str], list[str]]:
    """Leaves each aircraft once in `staged_units`, as last listed. Gives notes and warnings."""
    yearly = [number for number, (layout, _) in sheets.items() if layout.source is INVENTORY]
    yearly = yearly or _own_inventories(connection, sheets)
    chosen = yearly or [number for number, (layout, _) in sheets.items() if layout.source is OPENSKY]
    if not chosen:
        if sheets:
            connection.execute(_NAME_EARLIER_HOLDERS)
        return [], []
    fleet = _aircraft(_listings(connection, chosen, today if yearly else None))
    years = sorted({each.year for aircraft in fleet for each in aircraft.listings if each.year})
    holders = _holders(fleet)
    # Such a row may be the aircraft's last listing.
    problems = connection.execute(f"SELECT {id_key('unit_id')} FROM staged_problems WHERE kind = 'units'")
    quarantined = {tail for (tail,) in problems.fetchall()}
    for aircraft in fleet:
        last = aircraft.latest
        if last.year and last.year < years[-1] and not last.retired and last.tail not in quarantined:
            # An inventory stands at its year's end, and the aircraft may have flown until the next.
            is_replaced = holders[last.tail] is not aircraft
            aircraft.retired = date(last.year if is_replaced else years[years.index(last.year) + 1], 12, 31)
    _rewrite(connection, fleet, holders)
    for listing in sorted(
        (each for aircraft in fleet for each in aircraft.listings[1:]), key=lambda x: x.line
    ):
        tally = sheets[listing.sheet][1]
        tally.accepted -= 1
        tally.pass_over("earlier listings of an aircraft", [listing.line])
    return _about_retirements(fleet, years[-1]) if years else ([], [])


def _own_inventories(connection: DuckDBPyConnection, sheets: dict[int, tuple[Layout, Tally]]) -> list[int]:
    """ "Year" may as well be the build year, unless most rows are of units that come in several years."""
    numbers = [number for number, (layout, _) in sheets.items() if "year" in layout.attributes]
    if not numbers:
        return []
    [(is_yearly,)] = connection.execute(
        f"""SELECT 2 * sum(rows) FILTER (years > 1) > sum(rows) FROM (
            SELECT count(*) AS rows, count(DISTINCT {_YEAR}) AS years FROM staged_units
            WHERE list_contains(?, sheet) GROUP BY {id_key("unit_id")}, {serial_key("serial")}
        )""",
        [numbers],
    ).fetchall()
    return numbers if is_yearly else []


def _listings(connection: DuckDBPyConnection, sheets: list[int], today: date | None) -> list[_Listing]:
    """The latest first. With no `today` they have no years. A year that cannot be true is taken for the last."""
    year = f"if({_YEAR} BETWEEN 1930 AND {today.year}, {_YEAR}, NULL)" if today else "NULL::INTEGER"
    recency = "attributes->>'timestamp', attributes->>'registered', in_service"
    rows = connection.execute(
        f"""WITH listed AS (
            SELECT *, coalesce({year}, max({year}) OVER ()) AS year, {id_key("unit_id")} AS tail,
                {serial_key("serial")} AS key, {model_family("model")} AS family
            FROM staged_units WHERE list_contains(?, sheet)
        ), ranked AS (
            SELECT *, row_number() OVER (
                ORDER BY year DESC, {recency.replace(",", " DESC NULLS LAST,")} DESC NULLS LAST, sheet DESC, line DESC
            ) AS rank, count(DISTINCT tail) OVER (PARTITION BY key, family) AS tails
            FROM listed
        ), latest AS (
            SELECT tail, arg_min(key, rank) AS key, arg_min(in_service, rank) AS in_service,
                arg_min(tails, rank) AS tails
            FROM ranked WHERE key IS NOT NULL GROUP BY tail
        )
        SELECT year, sheet, line, tail, unit_id, CASE WHEN own.key IS NULL OR own.key = latest.key
                OR own.tails = 1 AND latest.tails = 1 AND own.in_service IS NOT DISTINCT FROM latest.in_service
                    AND {is_a_slip("own.key", "latest.key")}
            THEN latest.key ELSE own.key END, serial, family, operator, retired
        FROM ranked AS own LEFT JOIN latest USING (tail) ORDER BY rank""",
        [sheets],
    ).fetchall()
    return [_Listing(*row) for row in rows]


def _aircraft(listings: list[_Listing]) -> list[_Aircraft]:
    fleet: list[_Aircraft] = []
    by_tail: dict[tuple[str, str | None], _Aircraft] = {}
    by_serial: dict[tuple[str | None, str], _Aircraft] = {}
    for listing in listings:
        aircraft = by_tail.get((listing.tail, listing.serial))
        if aircraft is None and len(listing.serial or "") >= _DIGITS_IN_A_TELLING_SERIAL:
            aircraft = by_serial.get((listing.serial, listing.family))
            # Under two registrations in one year, one of the serials is mistyped.
            if aircraft and listing.year and listing.year == aircraft.listings[-1].year:
                aircraft = None
        if aircraft is None:
            fleet.append(aircraft := _Aircraft())
        aircraft.listings.append(listing)
        by_tail[listing.tail, listing.serial] = aircraft
        by_serial.setdefault((listing.serial, listing.family), aircraft)
    return fleet


def _holders(fleet: list[_Aircraft]) -> dict[str, _Aircraft]:
    """The aircraft that each registration was last listed on, among those that still bore it."""
    return {aircraft.latest.tail: aircraft for aircraft in reversed(fleet)}


def _rewrite(connection: DuckDBPyConnection, fleet: list[_Aircraft], holders: dict[str, _Aircraft]) -> None:
    rows = defaultdict(list)
    for aircraft in fleet:
        last, added = aircraft.latest, {}
        if former := next((each for each in aircraft.listings if each.tail != last.tail), None):
            added = {"former_registration": former.unit_id}
            added |= {"former_registration_until": f"{former.year}-12-31"} if former.year else {}
        unit_id = (
            last.unit_id if holders[last.tail] is aircraft else f"{last.unit_id} ({last.written_serial})"
        )
        for listing in aircraft.listings:
            if listing is not last or added or aircraft.retired or unit_id != last.unit_id:
                values = (
                    listing.sheet,
                    listing.line,
                    listing is last,
                    unit_id,
                    aircraft.retired,
                    json.dumps(added),
                )
                for name, value in zip(
                    ("sheet", "line", "stays", "unit_id", "retired", "added"), values, strict=True
                ):
                    rows[name].append(value)
    if not rows:
        return
    connection.register("relisted", pa.table(rows))
    connection.execute("""
        DELETE FROM staged_units AS unit USING relisted AS r
        WHERE unit.sheet = r.sheet AND unit.line = r.line AND NOT stays;
        UPDATE staged_units AS unit
        SET unit_id = r.unit_id, retired = coalesce(unit.retired, r.retired::DATE),
            registration = coalesce(registration, nullif(unit.unit_id, r.unit_id)),
            attributes = json_merge_patch(coalesce(attributes, '{}'), added)
        FROM relisted AS r WHERE unit.sheet = r.sheet AND unit.line = r.line
    """)
    connection.unregister("relisted")


def _about_retirements(fleet: list[_Aircraft], last_year: int) -> tuple[list[str], list[str]]:
    gone = [aircraft.latest for aircraft in fleet if aircraft.retired]
    if not gone:
        return [], []
    notes = [
        f"missing from {last_year}, the last year, and so taken as retired: {counted(len(gone), 'unit')} "
        f"({first_of([each.unit_id for each in gone])}). One that was sold abroad may still be flying."
    ]
    year_before = max(each.year or 0 for each in gone)
    lately = [each for each in gone if each.year == year_before]
    listed = Counter(aircraft.latest.operator for aircraft in fleet if aircraft.latest.year == last_year)
    warnings = []
    if absent := sorted({each.operator for each in lately if each.operator and each.operator not in listed}):
        warnings.append(
            f"{first_of(absent)} listed aircraft in {year_before} but none in {last_year}, so those are taken as "
            f"retired. If the filing is only late, the risk is too low: leave out {last_year}."
        )
    elif len(lately) > max(1, _SHARE_RETIRED_IN_A_USUAL_YEAR * listed.total()):
        warnings.append(
            f"{len(lately):,} aircraft of {year_before} are taken as retired, and {listed.total():,} are left. If "
            f"{last_year} is incomplete, the risk is too low: leave it out."
        )
    return notes, warnings
