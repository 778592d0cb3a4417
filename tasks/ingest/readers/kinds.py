"""Which kind of record a header stands for. `found` has the places in the header of each of our columns."""

from collections.abc import Container

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, DEFECT_HINT, VAGUE_HEADERS, folded
from schemas.records import (
    ACTIONS,
    CLOCKS,
    DECISIONS,
    DEFECTS,
    FLOWN,
    INSPECTIONS,
    TOTALS,
    UNITS,
    UTILISATION,
    Kind,
)
from tasks.ingest.readers.advice import ATTRIBUTE, advice, remedy
from tasks.ingest.readers.decision_rows import are_decisions, refuse_reports_with_decisions
from tasks.ingest.readers.sheet import Header
from tasks.ingest.readers.tally import quoted

UNIT_COLUMNS = ("unit_id", "registration", "engine_serial", "serial", "part_serial")
OF_A_DEFECT = {"ata", "part", "part_number", "condition", "hazard_level"}
OF_AN_EVENT = OF_A_DEFECT | {"report_id", "mode", "case_id", "result", "action", "decision"}


def rivals(positions: list[int], column: str, header: Header, place: Place) -> InputError:
    first, second = (header.cells[position] for position in positions)
    plain = [at for at in positions if folded(header.cells[at]) not in VAGUE_HEADERS]
    if column == "unit_id" and any(
        COLUMN_BY_HEADER.get(folded(each)) == "engine_serial" for each in (first, second)
    ):
        # Only the user knows whether the aircraft or the engine is meant.
        plain = []
    what_to_do = f"Say which {advice(header, plain, [column])}."
    if folded(first) == folded(second):
        what_to_do = "Rename or delete one."
    return InputError.at(place, f"both {quoted(first)} and {quoted(second)} could be {column}. {what_to_do}")


def _is_vague(positions: list[int], header: Header, named: Container[str]) -> bool:
    return all((name := folded(header.cells[at])) in VAGUE_HEADERS and name not in named for at in positions)


def drop_what_may_be_the_parts(found: dict[str, list[int]], header: Header, named: Container[str]) -> None:
    """On a report "Type" and "S/N" may be the defect's or the part's, and must not identify an aircraft."""
    for column in found.keys() & {"model", "serial"}:
        if _is_vague(found[column], header, named):
            del found[column]


def stand_in_for_unit(
    found: dict[str, list[int]], header: Header, named: Container[str], place: Place
) -> None:
    if (
        "unit_id" not in found
        and {"registration", "engine_serial"} <= found.keys()
        and "report_id" not in found
    ):
        # The records could be the aircraft's or the engine's.
        raise rivals([found["engine_serial"][0], found["registration"][0]], "unit_id", header, place)
    if {"unit_id", "registration"} <= found.keys() and _is_vague(found["unit_id"], header, named):
        # Beside a registration, "Aircraft" may well hold the type.
        raise rivals([found["registration"][0], found["unit_id"][0]], "unit_id", header, place)
    if column := next((column for column in UNIT_COLUMNS if column in found), None):
        found["unit_id"] = found.pop(column)
    if "engine_serial" in found and "serial" not in found and "date" not in found:
        found["serial"] = found.pop("engine_serial")


def kind_of(found: dict[str, list[int]], header: Header, place: Place, known: Kind | None = None) -> Kind:
    has = found.keys()
    if "case_id" in has and {"result", "action"} <= has:
        raise InputError.at(
            place,
            "with both a result and an action these could be inspections or actions. "
            "Put each kind in a file or on a sheet of its own.",
        )
    if "by" in has:
        refuse_reports_with_decisions(has, header.cells[found["by"][0]], place)
    kind = known or likeliest_kind(set(has))
    missing = [column for column in kind.required if column not in has]
    if kind is UTILISATION and not has & set(CLOCKS):
        missing.append("hours, cycles, total_hours or total_cycles")
    if missing:
        placed = {position for places in found.values() for position in places}
        unknown = [position for position in range(len(header.cells)) if position not in placed]
        wanted = missing[:1] if missing[0] in kind.forms else [*CLOCKS, "minutes"]
        raise InputError.at(
            place,
            f"these look like {kind.name}, but no column is {' and none is '.join(missing)}. The "
            f"header is {', '.join(quoted(name) for name in header.cells[:20] if name)}. Add the column, or "
            f"name it {advice(header, unknown, wanted)}.",
        )
    if kind is DEFECTS and has & set(FLOWN) and not has & {"mode", "description", "withdrawn", *OF_A_DEFECT}:
        title = header.cells[found["report_id"][0]]
        raise InputError.at(
            place,
            f"with {quoted(title)} and amounts flown these could be defects or utilisation. For "
            "defects, head the amounts total_hours and total_cycles. For utilisation, say so "
            f"{remedy(title, ATTRIBUTE)}.",
        )
    return kind


def likeliest_kind(has: set[str]) -> Kind:
    """Any sign of an event rules out utilisation: defects taken for readings would vanish from the risk."""
    if are_decisions(has):
        return DECISIONS
    if {"case_id", "result"} <= has and not {"report_id", "hazard_level"} <= has:
        return INSPECTIONS
    if "report_id" in has:
        return ACTIONS if {"case_id", "action"} <= has and not has & OF_A_DEFECT else DEFECTS
    if "action" in has and ("case_id" in has or not has & OF_A_DEFECT):
        return ACTIONS
    if has & {"result", "case_id"} and "date" in has:
        return INSPECTIONS
    if "date" in has and (
        has & (OF_AN_EVENT - {"decision"}) or ("description" in has and not has & set(FLOWN))
    ):
        return DEFECTS
    if "model" in has and not has & {"date", "ata", "hazard_level", *FLOWN}:
        return UNITS
    if "date" not in has and has & {"ata", "hazard_level", "condition"}:
        return DEFECTS
    return UTILISATION if has & {"date", *CLOCKS} else UNITS


def defects_among_flying(found: Container[str], unknown: list[str], place: Place) -> list[str]:
    """A defect log taken for utilisation would vanish from the risk. A technical log does hold both."""
    if not (title := next((name for name in unknown if DEFECT_HINT.search(folded(name))), None)):
        return []
    otherwise = f"say so {remedy(title, ATTRIBUTE)}."
    if not any(clock in found for clock in FLOWN):
        raise InputError.at(
            place,
            f"with {quoted(title)} these could be defects or utilisation. For defects, add a "
            f"column report_id. For utilisation, {otherwise}",
        )
    return [
        f"{place}: these were read as utilisation, so no risk counts {quoted(title)}. Give any defects in a "
        f"file of their own, with a report_id; to end this warning, {otherwise}"
    ]


def totals_of_an_event(found: dict[str, list[int]], header: Header, place: Place) -> list[str]:
    """A report or an inspection has no amount flown, so its hours and cycles can only be totals."""
    warnings = []
    for flown, total in zip(FLOWN, TOTALS, strict=True):
        if flown in found and total not in found:
            found[total] = found.pop(flown)
            title = header.cells[found[total][0]]
            warnings.append(
                f"{place}: {quoted(title)} was read as the unit's {total}. If it is something else, such as "
                f"a part's age, rename it; head it {total} to end this warning."
            )
    return warnings
