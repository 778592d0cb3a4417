"""Finding a sheet's header, and from it the kind of record and the place of each column."""

import re
import unicodedata
from dataclasses import dataclass, field
from difflib import get_close_matches

from schemas.errors import InputError, Place, nearest
from schemas.headers import COLUMN_BY_HEADER, HEADER_HINTS, HEADER_NAMES, REPORT_DATES, folded
from schemas.records import CLOCKS, DEFECTS, INSPECTIONS, TOTALS, UNITS, UTILISATION, Kind
from tasks.ingest.readers.dates import is_date
from tasks.ingest.readers.kinds import (
    ATTRIBUTE,
    OF_A_DEFECT,
    OF_AN_EVENT,
    REMEDY,
    UNIT_COLUMNS,
    defects_among_flying,
    drop_what_may_be_the_parts,
    kind_of,
    rivals,
    stand_in_for_unit,
    totals_of_an_event,
)
from tasks.ingest.readers.public import SOURCE_HEADERS, SOURCES, Source
from tasks.ingest.readers.sheet import Row
from tasks.ingest.readers.tally import quoted


@dataclass
class Layout:
    """`positions` has our columns, `attributes` the others by key, `chosen` those that [columns] named."""

    kind: Kind
    header: Row
    positions: dict[str, int]
    source: Source | None = None
    chosen: set[str] = field(default_factory=set)
    attributes: dict[str, int] = field(default_factory=dict)
    is_by_month: bool = False
    warnings: list[str] = field(default_factory=list)
    reported: list[int] = field(default_factory=list)
    """The attributes that may say when a report arrived."""

    def title(self, column: str) -> str:
        """A column as the user's header has it."""
        return self.header.cells[self.positions[column]]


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
        return (name := folded(cell)) in self.columns or name in SOURCE_HEADERS

    def looks_like_header(self, cells: list[str]) -> bool:
        found = {self.columns.get(folded(cell)) for cell in cells}
        return bool(found & set(UNIT_COLUMNS) and found & {"date", "month", "model"})

    def layout(self, head: list[Row], place: Place) -> Layout | None:
        """None for a sheet with no records. One that seems to hold some, but is in doubt, is refused."""
        for row in head:
            for source in SOURCES:
                if (positions := source.positions(row.cells)) is not None:
                    return self._of_source(source, row, positions)
            if folded("FL_DATE") in map(folded, row.cells) and folded("AIR_TIME") in map(folded, row.cells):
                raise InputError.at(
                    place,
                    "these are BTS legs without all of TAIL_NUM, OP_CARRIER_FL_NUM and ORIGIN. "
                    "Download them again with those columns.",
                )
        # A title block may hold a name or two as well ("Aircraft:", "Date:"), but the header holds the most.
        header = max(
            head, key=lambda row: len({self.columns.get(folded(cell)) for cell in row.cells} - {None})
        )
        found = self._candidates(header)
        if (
            not self.looks_like_header(header.cells)
            and len(found.keys() & {"date", *OF_AN_EVENT, *CLOCKS}) < 2
        ):
            return None
        # Of two tables on a sheet the first is taken, and the second is refused when its header is met.
        header = next((row for row in head if self._heads_a_table(row)), header)
        return self._of_operator(header, place.at(header.line))

    def not_understood(self, head: list[Row], place: Place) -> str:
        header = max(head, key=lambda row: (sum(map(self.is_known, row.cells)), sum(map(bool, row.cells))))
        unknown = [cell for cell in header.cells if cell and not self.is_known(cell)]
        return (
            f"{place}: no header of records was found. The likeliest row is "
            f"{quoted(', '.join(header.cells))}. A header needs unit_id, with model for units or date for "
            "other records. Rename the columns, or name them "
            f"{REMEDY.format(header=(unknown or ['Your header'])[0][:40], column='unit_id')}."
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

    def _candidates(self, header: Row) -> dict[str, list[int]]:
        """For each column, the places that could be it: by the user's word, else our own name, else another."""
        ranked: dict[str, dict[int, list[int]]] = {}
        for position, name in enumerate(map(folded, header.cells)):
            if (column := self.columns.get(name, ATTRIBUTE)) != ATTRIBUTE:
                rank = 0 if name in self.overrides else 1 if name == folded(column) else 2
                ranked.setdefault(column, {}).setdefault(rank, []).append(position)
        return {column: by_rank[min(by_rank)] for column, by_rank in ranked.items()}

    def _of_source(self, source: Source, header: Row, positions: dict[str, int]) -> Layout:
        # An engineer may add columns of ours to an export, to grade or withdraw its reports.
        for column, places in self._candidates(header).items():
            is_ours = folded(header.cells[places[0]]) in self.overrides or column in ("mode", *OF_A_DEFECT)
            if (
                is_ours
                and column in set(source.kind.columns) - {"reported"}
                and places[0] not in positions.values()
            ):
                positions.setdefault(column, places[0])
        return Layout(source.kind, header, positions, source, attributes=_attributes(header, positions))

    def _of_operator(self, header: Row, place: Place) -> Layout:
        found = self._candidates(header)
        stand_in_for_unit(found, header, self.overrides, place)
        is_by_month = "date" not in found and "month" in found
        if is_by_month:
            found["date"] = found.pop("month")
        kind = kind_of(found, header, place)
        reported = self._set_aside_reported(found, header) if kind is DEFECTS else []
        if kind is DEFECTS:
            drop_what_may_be_the_parts(found, header, self.overrides)
        warnings = totals_of_an_event(found, header, place) if kind in (DEFECTS, INSPECTIONS) else []
        if kind is UTILISATION:
            unknown = [name for name in header.cells if folded(name) not in self.overrides]
            warnings += defects_among_flying(found, unknown, place)
        wanted = {*kind.forms, *["year"] * is_by_month}
        for column in found.keys() & wanted:
            if len(found[column]) > 1:
                raise rivals(found[column][:2], column, header, place)
        positions = {column: places[0] for column, places in found.items() if column in wanted}
        chosen = {column for column, at in positions.items() if folded(header.cells[at]) in self.overrides}
        attributes = _attributes(header, positions)
        layout = Layout(kind, header, positions, None, chosen, attributes, is_by_month, warnings, reported)
        layout.warnings += (
            self._near_misses(layout, place) + _unused(layout, found, place) + _dated_columns(layout, place)
        )
        return layout

    def _set_aside_reported(self, found: dict[str, list[int]], header: Row) -> list[int]:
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

    def _near_misses(self, layout: Layout, place: Place) -> list[str]:
        """A column taken for a mere attribute can lower a risk, so say when one resembles a missing column."""
        missing = [column for column in layout.kind.columns if column not in (*layout.positions, "reported")]
        spellings = {name: column for name, column in COLUMN_BY_HEADER.items() if column in missing}
        warnings = []
        for position in layout.attributes.values():
            title = layout.header.cells[position]
            if not title or (name := folded(title)) in self.columns:
                continue
            like = [spellings[close] for close in get_close_matches(name, spellings, n=1, cutoff=0.8)]
            like += [column for column in missing if re.search(HEADER_HINTS.get(column, "$^"), name)]
            if layout.kind is UTILISATION and not re.search("tot|sn|new|cum|总|累", name):
                # With the amount flown known, block hours or a departure time are no loss.
                like = [column for column in like if column.removeprefix("total_") not in layout.positions]
            if like:
                warnings.append(
                    f"{place}: {quoted(title)} was kept only as an attribute. If it is "
                    f"{' or '.join(dict.fromkeys(like))}, say so "
                    f'{REMEDY.format(header=title, column=like[0])}; if not, "{title}" = "{ATTRIBUTE}" ends '
                    "this warning."
                )
        return warnings


def _unused(layout: Layout, found: dict[str, list[int]], place: Place) -> list[str]:
    """Warns of columns that would count in another kind of record, but are mere attributes in this one."""
    homes = {UNITS.name: ("in_service", "retired"), UTILISATION.name: TOTALS}
    return [
        f"{place}: {quoted(layout.header.cells[found[column][0]])} is only an attribute of "
        f"{layout.kind.name}. For it to count, give it in a file of {home}."
        for home, columns in homes.items()
        for column in columns
        if column in found and column not in layout.positions
    ]


def _dated_columns(layout: Layout, place: Place) -> list[str]:
    titles = (layout.header.cells[position] for position in layout.attributes.values())
    if not (dated := next(filter(is_date, titles), None)):
        return []
    return [
        f"{place}: columns headed by dates, such as {quoted(dated)}, are only attributes. "
        "To load flying, give one row for each unit and date."
    ]


def _attributes(header: Row, positions: dict[str, int]) -> dict[str, int]:
    attributes: dict[str, int] = {}
    for position, name in enumerate(header.cells):
        if position not in positions.values():
            words = re.sub(
                r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})",
                " ",
                unicodedata.normalize("NFKC", name),
            )
            key = "_".join(re.findall(r"[^\W_]+", words.lower())) or f"column_{position + 1}"
            attributes[f"{key}_{position + 1}" if key in attributes else key] = position
    return attributes
