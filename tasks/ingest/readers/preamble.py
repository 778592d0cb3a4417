"""The rows above a header: titles are passed over, but records must not be."""

import re

from schemas.errors import InputError, Place
from schemas.records import FLOWN, UTILISATION
from tasks.ingest.readers.dates import is_date
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.sheet import Row
from tasks.ingest.readers.tally import Tally, quoted

_HEADING_OF_TOTALS = re.compile(r"totals?|cumulative|since new|累计|总计", re.IGNORECASE)


def check_preamble(head: list[Row], layout: Layout, place: Place) -> list[str]:
    """Refuses a sheet with records above its header, or a heading that changes its meaning; gives notes."""
    tally = Tally()
    for row in head:
        if row.line >= layout.header.line:
            break
        cells = row.cells + [""] * len(layout.header.cells)
        if _is_record(cells, layout):
            raise InputError.at(
                place.at(row.line),
                f"this looks like a record, but the header is below it, on line "
                f"{layout.header.line}. Move the header to the top, or give these rows a sheet of their own.",
            )
        for clock in layout.positions.keys() & FLOWN if layout.kind is UTILISATION else ():
            if _HEADING_OF_TOTALS.fullmatch(above := cells[layout.positions[clock]]) and not layout.chosen:
                raise InputError.at(
                    place.at(row.line),
                    f"{quoted(above)} stands above {quoted(layout.title(clock))}, "
                    f"which could then be flown or total. Give the table one header row, with {clock} or "
                    f"total_{clock}.",
                )
        tally.pass_over("rows above the header", [row.line], next(filter(None, cells)))
    return tally.notes(place)


def _is_record(cells: list[str], layout: Layout) -> bool:
    required = {
        name: cells[layout.positions[name]] for name in layout.kind.required if name in layout.positions
    }
    if not all(required.values()) or any(cell.endswith((":", "：")) for cell in required.values()):
        return False
    # "Printed, 2025-07-01" is a title: an id has a digit or a hyphen in it, and no more than one space.
    if not re.search(r"[-\d]", required["unit_id"]) or required["unit_id"].count(" ") > 1:
        return False
    return "date" not in required or is_date(required["date"])
