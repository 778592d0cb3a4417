"""Finding a sheet's header, and from it the kind of record and the place of each column."""

from schemas.errors import InputError, Place, nearest
from schemas.headers import COLUMN_BY_HEADER, HEADER_NAMES, REPORT_DATES, folded
from schemas.records import CLOCKS, DEFECTS, FLOWN, INSPECTIONS, UNITS, UTILISATION
from tasks.ingest.readers import bts_legs, public_rosters
from tasks.ingest.readers.advice import ATTRIBUTE, advice, fits, is_a_day_of_the_month
from tasks.ingest.readers.faa_reports import FAA, about_another_unit
from tasks.ingest.readers.kinds import (
    OF_A_DEFECT,
    OF_AN_EVENT,
    UNIT_COLUMNS,
    defects_among_flying,
    drop_what_may_be_the_parts,
    kind_of,
    likeliest_kind,
    rivals,
    stand_in_for_unit,
    totals_of_an_event,
)
from tasks.ingest.readers.layout import Layout, attributes_of
from tasks.ingest.readers.parts import kind_about_parts, note_the_part
from tasks.ingest.readers.sheet import Header, Row
from tasks.ingest.readers.source import Source
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.unheeded import about_attributes, leave_dates_of_withdrawal

SOURCES = (
    *(FAA, bts_legs.LEGS, bts_legs.OLDER_LEGS, bts_legs.OLDEST_LEGS, bts_legs.AIRPORT_TABLE),
    *(public_rosters.INVENTORY, public_rosters.REGISTRY, public_rosters.OPENSKY),
)
_SOURCE_HEADERS = {folded(name) for source in SOURCES for names in source.headers.values() for name in names}
# An engineer may add these to an export, to grade or withdraw its reports or to retire its units.
_ADDED_TO_SOURCES = ("mode", *OF_A_DEFECT, "withdrawn", "in_service", "retired")


class Headers:
    """The names of our columns, with the user's own from the settings."""

    def __init__(self, overrides: dict[str, str]) -> None:
        ours = {folded(column): column for column in (*HEADER_NAMES, ATTRIBUTE)}
        for header, column in overrides.items():
            if folded(column) not in ours:
                raise InputError(
                    f"fleetrisk.toml, columns: {quoted(header)} = {quoted(column)} names none of our "
                    "columns. Put your header on the left and ours on the right, such as "
                    f"{nearest(column, ours.values())}.",
                    Place("fleetrisk.toml", key=f"columns.{header}"),
                )
        self.overrides = {folded(header): ours[folded(column)] for header, column in overrides.items()}
        self.columns = COLUMN_BY_HEADER | self.overrides

    def is_known(self, cell: str) -> bool:
        return (name := folded(cell)) in self.columns or name in _SOURCE_HEADERS

    def looks_like_header(self, cells: list[str]) -> bool:
        found = {self.columns.get(folded(cell)) for cell in cells}
        return bool(found & set(UNIT_COLUMNS) and found & {"date", "month", "model", "installed", "host_id"})

    def layout(self, head: list[Row], place: Place) -> Layout | None:
        """None for a sheet with no records. One that seems to hold some, but is in doubt, is refused."""
        for row in head:
            if sum(map(self.is_known, row.cells)) > 1 and (
                layout := self._of_source(Header.at(row, head), place)
            ):
                return layout
        # A title block may hold a name or two as well ("Aircraft:", "Date:"), but the header holds the most.
        row = max(head, key=lambda row: len({self.columns.get(folded(cell)) for cell in row.cells} - {None}))
        found = self._candidates(row.cells)
        if (
            not self.looks_like_header(row.cells)
            and len(found.keys() & {"date", *OF_AN_EVENT, *CLOCKS, "installed", "removed"}) < 2
        ):
            return None
        # Of two tables on a sheet the first is taken, and the second is refused when its header is met.
        row = next((each for each in head if self._heads_a_table(each)), row)
        return self._of_operator(Header.at(row, head), place.at(row.line))

    def not_understood(self, head: list[Row], place: Place) -> str:
        row = max(head, key=lambda row: (sum(map(self.is_known, row.cells)), sum(map(bool, row.cells))))
        header = Header.at(row, head)
        widths = [sum(map(bool, cells)) for cells in header.below]
        is_alone = len(head) == 1 and sum(map(bool, row.cells)) > 1
        if not is_alone and 2 * sum(width > 1 for width in widths) <= len(widths):
            return (
                f"{place}: this is no table: no header of records stands above rows of like cells. Export the "
                "records as CSV or .xlsx, one to a row."
            )
        found = self._candidates(row.cells).keys()
        missing = ["unit_id"] if not found & set(UNIT_COLUMNS) else ["model", "date"]
        unknown = [at for at, cell in enumerate(row.cells) if folded(cell) not in self.columns]
        return (
            f"{place}: no header of records was found. The likeliest row is "
            f"{quoted(', '.join(row.cells))}. A header needs unit_id, with model for units or date for "
            f"other records. Rename the columns, or name them {advice(header, unknown, missing)}."
        )

    def _heads_a_table(self, row: Row) -> bool:
        is_a_form = any(cell.endswith((":", "：")) for cell in row.cells)
        filled = [cell for cell in row.cells if cell]
        return (
            self.looks_like_header(filled)
            and not is_a_form
            and not any(c[0].isdigit() for c in filled)
            and (2 * sum(map(self.is_known, filled)) > len(filled))
        )

    def _candidates(self, cells: list[str]) -> dict[str, list[int]]:
        """For each column, the places that could be it: by the user's word, else our own name, else another."""
        ranked: dict[str, dict[int, list[int]]] = {}
        for position, name in enumerate(map(folded, cells)):
            if (column := self.columns.get(name, ATTRIBUTE)) != ATTRIBUTE:
                rank = 0 if name in self.overrides else 1 if name == folded(column) else 2
                ranked.setdefault(column, {}).setdefault(rank, []).append(position)
        return {column: by_rank[min(by_rank)] for column, by_rank in ranked.items()}

    def _of_source(self, header: Header, place: Place) -> Layout | None:
        public_rosters.refuse_deregistered(header, place)
        for source in SOURCES:
            if (positions := source.positions(header)) is None or self._names_its_own_units(source, header):
                continue
            own = dict(positions)
            chosen = self._override(source, positions, header, place)
            if source is FAA and positions["unit_id"] != own["unit_id"]:
                source = about_another_unit(positions, chosen, header)
            if kept := [name for name in FLOWN if name in chosen and positions[name] != own.get(name)]:
                source = source.keeping(kept)
            for column, places in self._candidates(header.cells).items():
                is_chosen = folded(header.cells[places[0]]) in self.overrides
                is_free = places[0] not in positions.values() or (is_chosen and source.kind is UNITS)
                is_ours = column in source.kind.columns and column != "reported"
                is_added = column in _ADDED_TO_SOURCES and (column != "withdrawn" or source.kind is DEFECTS)
                if is_ours and is_free and (is_chosen or is_added):
                    positions.setdefault(column, places[0])
            layout = Layout(
                source.kind,
                header,
                positions,
                source,
                attributes=attributes_of(header, positions.values()),
                dispensable=source.dispensable,
                warnings=[f"{place}: {doubt}." for doubt in [source.doubt(positions)] if doubt],
            )
            if source.kind.name == DEFECTS.name:
                note_the_part(layout, self.overrides, place)
            return layout
        bts_legs.refuse_incomplete_legs(header, place)
        return None

    def _override(self, source: Source, positions: dict[str, int], header: Header, place: Place) -> set[str]:
        """[columns] outweighs a source's own meanings. Gives the columns that it has chosen."""
        named = {
            at: self.overrides[name]
            for at, name in enumerate(map(folded, header.cells))
            if name in self.overrides
        }
        for column, at in list(positions.items()):
            if named.get(at) == ATTRIBUTE and column not in source.recognised_by:
                del positions[column]
        chosen: dict[str, int] = {}
        for at, column in named.items():
            is_free = at not in positions.values() or positions.get(column) == at
            if is_free and column in source.kind.forms and column != "reported":
                if column in chosen:
                    raise rivals([chosen[column], at], column, header, place)
                chosen[column] = at
        minutes = [at for at, column in named.items() if column == "minutes"]
        if source.kind is UTILISATION and minutes:
            # Its own times are in minutes too.
            positions["hours"] = minutes[0]
        positions |= chosen
        return set(chosen)

    def _names_its_own_units(self, source: Source, header: Header) -> bool:
        """An operator's roster may have borrowed a public one's columns."""
        return source.kind is UNITS and "unit_id" in self._candidates(header.cells)

    def _of_operator(self, header: Header, place: Place) -> Layout:
        found = self._candidates(header.cells)
        if not (about_parts := kind_about_parts(found, header, self.overrides, place)):
            stand_in_for_unit(found, header, self.overrides, place)
        date_parts = _stand_in_for_date(found, header)
        is_flying = not about_parts and likeliest_kind(set(found)) is UTILISATION
        in_minutes = is_flying and "minutes" in found and "hours" not in found
        if in_minutes:
            found["hours"] = found.pop("minutes")
        kind = kind_of(found, header, place, about_parts)
        layout = Layout(kind, header, {}, is_by_month=date_parts == ("year",), in_minutes=in_minutes)
        if kind is DEFECTS:
            layout.reported = self._set_aside_reported(found, header)
            drop_what_may_be_the_parts(found, header, self.overrides)
        else:
            layout.warnings += leave_dates_of_withdrawal(found, header, place)
        if kind in (DEFECTS, INSPECTIONS):
            layout.warnings += totals_of_an_event(found, header, place)
        if kind is UTILISATION:
            unknown = [name for name in header.cells if folded(name) not in self.overrides]
            layout.warnings += defects_among_flying(found, unknown, place)
        for column in [column for column in found if column in (*kind.forms, *date_parts)]:
            if len(found[column]) > 1:
                raise rivals(found[column][:2], column, header, place)
            layout.positions[column] = found[column][0]
        layout.chosen = {
            name for name, at in layout.positions.items() if folded(header.cells[at]) in self.overrides
        }
        # Columns that have gained a meaning stay attributes too, for the cases and queries that use them.
        gained = ("day", *["hours"] * in_minutes, *["withdrawn"] * (kind is not DEFECTS))
        layout.attributes = attributes_of(
            header, [at for name, at in layout.positions.items() if name not in gained]
        )
        if kind is UNITS and "in_service" not in found:
            _stand_in_for_in_service(layout, found.get("built", []), place)
        layout.warnings += about_attributes(layout, found, self.overrides, place)
        if kind is DEFECTS:
            note_the_part(layout, self.overrides, place)
        return layout

    def _set_aside_reported(self, found: dict[str, list[int]], header: Header) -> list[int]:
        names = [folded(cell) for cell in header.cells]
        found.pop("reported", None)
        if dates := [at for at in found["date"] if names[at] not in REPORT_DATES - self.overrides.keys()]:
            found["date"] = dates
        if chosen := [at for at, name in enumerate(names) if self.overrides.get(name) == "reported"]:
            return chosen
        return [
            at
            for at, name in enumerate(names)
            if (name in REPORT_DATES or self.columns.get(name) == "reported")
            and name not in self.overrides
            and at not in found["date"]
        ]


def _stand_in_for_date(found: dict[str, list[int]], header: Header) -> tuple[str, ...]:
    """Where a month stands for the date, gives the columns that complete it."""
    if "night" in map(folded, header.cells):
        # Then "Day" is the flying by day.
        found.pop("day", None)
    if "date" in found:
        days = header.values(found["date"][0])
        if "month" not in found or not days or not all(map(is_a_day_of_the_month, days)):
            return ()
        found["day"] = found.pop("date")
    if "month" in found:
        found["date"] = found.pop("month")
        return ("year", "day") if "day" in found else ("year",)
    if "day" in found and fits(header, found["day"][0], "date"):
        found["date"] = found.pop("day")
    return ()


def _stand_in_for_in_service(layout: Layout, built: list[int], place: Place) -> None:
    header = layout.header
    for at in built:
        if any(fits(header._replace(below=[row]), at, "in_service") for row in header.below):
            layout.positions["in_service"], layout.dispensable = at, ("in_service",)
            layout.notes.append(
                f"{place}: each unit is taken to be in service from {quoted(header.cells[at])}."
            )
            return
