"""Headers that name a part beside its host: installations, movements, maintenance, and reports on a part."""

import re
from collections.abc import Mapping

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, VALUE_NAMES, folded
from schemas.records import FLOWN, INSTALLATIONS, MAINTENANCE, MOVEMENTS, TOTALS, Kind
from tasks.ingest.readers.advice import remedy
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.sheet import Header
from tasks.ingest.readers.tally import quoted

Found = dict[str, list[int]]

PART_SERIALS = ("part_serial", "engine_serial")
OF_THE_PART = (
    *PART_SERIALS,
    "position",
    *(f"{part}_{total}" for part in ("engine", "part") for total in TOTALS),
)

_OF_AN_AIRCRAFT = re.compile("^(aircraft|ac(?!tion|tual)|msn|manufacturer|ta[thc]$|ttaf|飞机|出厂|生产)")
_AT_INSTALLATION = re.compile(
    "(?:at|on)?(?:install(?:ation|ed)?|inst|fit(?:ted|ment)?)|(?<=sn)(?:on|in)$|(?:装机|安装|装上)时?的?"
)
_OF_ANOTHER_KIND = {"report_id", "case_id", "mode", "hazard_level", "result"}
_MOVEMENTS = {folded(name) for word, names in VALUE_NAMES["movement"].items() for name in (word, *names)}


def kind_about_parts(found: Found, header: Header, named: Mapping[str, str], place: Place) -> Kind | None:
    """For one of these kinds, settles in `found` which column is the unit, which its host, and which its totals."""
    if found.keys() & _OF_ANOTHER_KIND or (
        "date" in found and found.keys() & set(FLOWN) and "movement" not in found
    ):
        return None
    columns = {
        at: named.get(name, COLUMN_BY_HEADER.get(name)) for at, name in enumerate(map(folded, header.cells))
    }
    ids = _ids_from_the_inside_out(columns, header, named)
    # An aircraft's registration and serial number are one unit, and neither is the other's host.
    hosts = [at for at in ids[1:] if not _is_an_aircraft(ids[0], columns, header)]
    has_host = "host_id" in found or bool(hosts)
    is_a_list_of_events = "date" in found and "condition" not in found
    is_a_roster = "model" in found and "host_id" not in found and "unitid" in map(folded, header.cells)
    is_a_roster |= "model" in found and "installed" not in found
    if has_host and is_a_list_of_events and "movement" not in found and (words := _movement_column(header)):
        found.pop(columns[words[0]] or "", None)
        found["movement"] = words
    if "movement" in found and "date" in found and has_host:
        kind = MOVEMENTS
    elif "work" in found and is_a_list_of_events:
        kind = MAINTENANCE
    elif (found.keys() & {"installed", "removed"} and has_host and not is_a_roster) or (
        "host_id" in found and not found.keys() & {"model", *FLOWN}
    ):
        kind = INSTALLATIONS
    else:
        return None
    if not ids:
        return kind
    found["unit_id"] = ids[:1]
    if "host_id" not in found and hosts:
        found["host_id"] = hosts[:1]
    if kind is MAINTENANCE and hosts and columns[ids[0]] == "serial":
        raise InputError.at(
            place,
            f"the work could be on {quoted(header.cells[ids[0]])} or on {quoted(header.cells[hosts[0]])}. "
            "Head the one that is meant unit_id.",
        )
    if kind is not MAINTENANCE or hosts or columns[ids[0]] in PART_SERIALS:
        _own_totals(found, columns, header, named, "part" if columns[ids[0]] == "part_serial" else "engine")
    return kind


def _is_an_aircraft(at: int, columns: Mapping[int, str | None], header: Header) -> bool:
    return columns[at] == "registration" or bool(_OF_AN_AIRCRAFT.match(folded(header.cells[at])))


def _ids_from_the_inside_out(
    columns: Mapping[int, str | None], header: Header, named: Mapping[str, str]
) -> list[int]:
    def rank(at: int) -> tuple[int, bool]:
        name, column = folded(header.cells[at]), columns[at]
        if named.get(name) == "unit_id" or name == "unitid":
            return 0, False
        if _is_an_aircraft(at, columns, header):
            return 5, column == "serial"
        return ("part_serial", "unit_id", "serial", "engine_serial").index(column or "") + 1, False

    ids = [at for at, name in columns.items() if name in (*PART_SERIALS, "unit_id", "serial", "registration")]
    ids += [
        at for at, cell in enumerate(header.cells) if folded(cell) in ("engine", "发动机") and not columns[at]
    ]
    columns = {at: name or "engine_serial" for at, name in columns.items()}
    return sorted(ids, key=rank)


def _movement_column(header: Header) -> list[int]:
    """Whatever its name: Action, Event and Type are all used."""
    for at in range(len(header.cells)):
        values = [folded(value) for value in header.values(at)]
        if values and 2 * sum(value in _MOVEMENTS for value in values) > len(values):
            return [at]
    return []


def _own_totals(
    found: Found, columns: Mapping[int, str | None], header: Header, named: Mapping[str, str], part: str
) -> None:
    """Those at installation come first, and the aircraft's never count."""
    for total in TOTALS:
        ranked: dict[int, list[int]] = {}
        for at, name in enumerate(map(folded, header.cells)):
            bare = _AT_INSTALLATION.sub("", name)
            column = columns[at] or (COLUMN_BY_HEADER.get(bare) if "installed" in found else None)
            is_qualified = not columns[at]
            if named.get(name) == total:
                ranked.setdefault(0, []).append(at)
            elif not _OF_AN_AIRCRAFT.match(bare) and (
                column in (total, f"{part}_{total}")
                or (is_qualified and column == total.removeprefix("total_"))
            ):
                ranked.setdefault(1 if is_qualified else 2, []).append(at)
        found.pop(total, None)
        if ranked:
            found[total] = ranked[min(ranked)]


def note_the_part(layout: Layout, named: Mapping[str, str], place: Place) -> None:
    """A report's columns on its part are attributes. One that [columns] names is also kept under our name."""
    cells = layout.header.cells
    columns = {
        at: named.get(folded(cells[at]), COLUMN_BY_HEADER.get(folded(cells[at])))
        for at in layout.attributes.values()
    }
    layout.attributes |= {
        column: at for at, column in columns.items() if column in OF_THE_PART and folded(cells[at]) in named
    }
    if layout.source:
        return
    layout.part_serials = [at for column in PART_SERIALS for at in columns if columns[at] == column]
    for total in layout.positions.keys() & set(TOTALS) - layout.chosen if layout.part_serials else ():
        if not _OF_AN_AIRCRAFT.match(folded(title := layout.title(total))):
            layout.warnings.append(
                f"{place}: {quoted(title)} was read as the total of {quoted(layout.title('unit_id'))}. If it is the "
                f"engine's, say so {remedy(title, f'engine_{total}')}; if not, name it {total} there."
            )
