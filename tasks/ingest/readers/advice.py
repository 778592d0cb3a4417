"""Lines for [columns]. One is suggested only where both the name and the values fit, as users follow it unread."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from statistics import median

from schemas.flying import MOST_IN_A_DAY
from schemas.headers import COLUMN_BY_HEADER, MISLEADING, TELLING_NAMES, VALUE_NAMES, folded
from schemas.records import CLOCKS, TOTALS
from tasks.ingest.readers import words
from tasks.ingest.readers.dates import is_date, parse_year
from tasks.ingest.readers.numbers import parse_number
from tasks.ingest.readers.sheet import Header

ATTRIBUTE = "attribute"
_REGISTRATION = re.compile(r"N[1-9]\d{0,4}[A-Z]{0,2}|[A-Z]{1,2}-[A-Z]{3,4}|B-\d[\dA-Z]{3}")
_OF_A_TOTAL = re.compile("tot|sn|new|cum|airframe|总|累")
_DAYS_IN_A_MONTH = 31


def setting(title: str, column: str) -> str:
    return f'{json.dumps(title[:200], ensure_ascii=False)} = "{column}"'


def remedy(title: str, column: str) -> str:
    return f"under [columns] in fleetrisk.toml, as {setting(title, column)}"


def advice(header: Header, unknown: Iterable[int], columns: Iterable[str]) -> str:
    """Ends a sentence such as "Add the column, or name it"."""
    columns = list(columns)
    fitting = [(at, column) for at in unknown for column in columns if fits(header, at, column)]
    if len(fitting) != 1:
        return "under [columns] in fleetrisk.toml, with your header on the left and ours on the right"
    return remedy(header.cells[fitting[0][0]], fitting[0][1])


def fits(header: Header, position: int, column: str, is_flying: bool = True) -> bool:
    """`is_flying` is false for records whose hours and cycles can only be totals."""
    name, values = folded(header.cells[position]), header.values(position)
    if not values or not name:
        return False
    if COLUMN_BY_HEADER.get(name) != column:
        if re.search(MISLEADING.get(column, "$^"), name):
            return False
        if not re.search(TELLING_NAMES.get(column, ""), name):
            return _speaks_for_itself(column, values)
    if column in (*CLOCKS, "minutes"):
        return _fits_a_clock(column, name, values, is_flying)
    if column == "report_id" and len(set(values)) < len(values):
        return False
    return all(_is_a_value_of(column, value) for value in values)


def _speaks_for_itself(column: str, values: list[str]) -> bool:
    if column == "unit_id":
        return all(map(_REGISTRATION.fullmatch, values))
    return column == "date" and all(is_date(value) and not value.isdigit() for value in values)


def _is_a_value_of(column: str, text: str) -> bool:
    with suppress(ValueError):
        if column in VALUE_NAMES:
            return words.parse_word(column, text) in VALUE_NAMES[column]
        match column:
            case "date" | "installed" | "removed":
                return is_date(text)
            case "in_service" | "retired":
                return is_date(text) or bool(parse_year(text))
            case "day":
                return is_a_day_of_the_month(text)
            case "hazard_level":
                return words.parse_level(text) in range(1, 6)
            case "ata":
                return bool(words.parse_ata(text))
            case "unit_id" | "report_id" | "case_id" | "serial" | "registration":
                looks_like_an_id = text.count(" ") < 2 and re.search(r"[-\d]", text)
                return bool(words.parse_id(text) and looks_like_an_id) and (
                    text.isdigit() or not is_date(text)
                )
        return bool(words.parse_id(text))
    return False


def is_a_day_of_the_month(text: str) -> bool:
    return bool(re.fullmatch(r"(0?[1-9]|[12]\d|3[01])(\.0|日)?", text))


def _fits_a_clock(column: str, name: str, values: list[str], is_flying: bool) -> bool:
    try:
        numbers = [parse_number(value, ".", hours="hours" in column) for value in values]
    except ValueError:
        return False
    are_whole = all(number.is_integer() for number in numbers) and not any(":" in value for value in values)
    if min(numbers) < 0 or ("hours" not in column and not are_whole):
        return False
    if column == "minutes":
        return not _OF_A_TOTAL.search(name)
    most = MOST_IN_A_DAY[column.removeprefix("total_")]
    says_hours = re.search("hour|hrs|fh|tsn|stunden|小时", name)
    if column in TOTALS:
        if is_flying or ("hours" in column and not says_hours):
            return bool(_OF_A_TOTAL.search(name)) and median(numbers) > _DAYS_IN_A_MONTH * most
        return True
    if _OF_A_TOTAL.search(name) or max(numbers) > _DAYS_IN_A_MONTH * most:
        return False
    # With no unit in its name, a column of whole numbers may be minutes, and one of fractions days.
    is_plainly_hours = all(":" in value for value in values) or (not are_whole and 1 <= max(numbers) <= most)
    return column == "cycles" or bool(says_hours) or is_plainly_hours
