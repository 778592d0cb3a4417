"""Reading ids, names, codes and fixed words. A parser gives None for a blank and raises ValueError on nonsense."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from schemas.headers import VALUE_NAMES, folded
from schemas.ids import ata_code
from tasks.ingest.readers.sheet import Cells

# How databases and people write "nothing".
_BLANK_TEXT = frozenset(["", "null", "(null)", "\\n", "n/a", "-", "--", "–", "—"])
_BLANKS = _BLANK_TEXT | {"na", "none", "nat", "无"}
_INVISIBLE = re.compile("[\0\u00ad\u200b-\u200f\u2060\ufeff]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_FAILED_FORMULA = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#{3,})")
_ROUNDED_BY_EXCEL = re.compile(r"\d(([.,]\d+)?E\+\d\d|[.,]\d+e\+\d\d)")
_GROUPED_BY_EXCEL = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.00?)?")
IDS_REMEMBERED = 1 << 16


@dataclass
class Parsed:
    """A column's values, null where blank or unreadable, and the reason for each unreadable row."""

    values: pa.Array
    errors: dict[int, str] = field(default_factory=dict)


def parse_distinct(cells: Cells, parse: Callable[[str], Any], arrow_type: pa.DataType) -> Parsed:
    values, reasons = [], {}
    for code, text in enumerate(cells.distinct):
        try:
            values.append(parse(text))
        except ValueError as error:
            values.append(None)
            reasons[code] = str(error)
    failed = np.flatnonzero(np.isin(cells.codes, list(reasons))).tolist() if reasons else []
    errors = {position: reasons[cells.codes[position]] for position in failed}
    return Parsed(pa.array(values, arrow_type).take(cells.codes), errors)


def is_blank(text: str) -> bool:
    return _INVISIBLE.sub("", text).strip().casefold() in _BLANKS


def parse_prose(text: str) -> str | None:
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").strip()
    return None if text.casefold() in _BLANK_TEXT else re.sub("\r\n?", "\n", text)


def parse_name(text: str) -> str | None:
    name = " ".join(unicodedata.normalize("NFKC", parse_prose(text) or "").split())
    if _FAILED_FORMULA.fullmatch(name):
        raise ValueError("is a spreadsheet's error, not a value")
    # Exports write ="0123" or '0123 to keep Excel from making a number of it.
    return re.sub(r"""^="(.*)"$|^'(\d.*)$""", r"\1\2", name) or None


@lru_cache(maxsize=IDS_REMEMBERED)
def parse_id(text: str) -> str | None:
    name = parse_name(text) or ""
    if name.startswith(('{"', '["', "[{")):
        raise ValueError("holds several things; give the one that is meant a column of its own")
    if _ROUNDED_BY_EXCEL.fullmatch(name):
        raise ValueError("has lost digits in a spreadsheet; format the column as text and export it again")
    if _GROUPED_BY_EXCEL.fullmatch(name):
        name = re.sub("[, ]", "", name)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", _DASHES.sub("-", name)) or None


def parse_serial(text: str) -> str | None:
    """In other ids a point may be meant."""
    serial = parse_id(text)
    return serial.replace(".", "") if serial and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", serial) else serial


def parse_ata(text: str) -> str | None:
    if is_blank(text):
        return None
    # A spreadsheet may show 5330 with a thousands separator.
    if code := ata_code(re.sub(r"^([1-9])[,.' ](\d{3})$", r"\1\2", parse_name(text) or "")):
        return code
    raise ValueError("is not an ATA code, such as 53, 5330 or 53-30")


def parse_level(text: str) -> int | None:
    if is_blank(text):
        return None
    if level := re.fullmatch(r"(?:level|l)? ?(-?\d{1,4})(?:[.,]0+)? ?级?", (parse_name(text) or "").lower()):
        return int(level[1])
    raise ValueError("is not a level from 1 to 5")


@cache
def _words(column: str) -> dict[str, str]:
    return {folded(name): word for word, names in VALUE_NAMES[column].items() for name in (word, *names)}


def parse_word(column: str, text: str) -> str | None:
    """Our word for the user's; one that is not known goes on as it is, for the schema to refuse."""
    name = parse_id(text)
    # "Clear?" is not "clear".
    return name if name is None or "?" in name else _words(column).get(folded(name), name)


def parse_flag(column: str, text: str) -> bool:
    word = "false" if is_blank(text) else parse_word(column, text)
    if word not in ("true", "false"):
        raise ValueError("is neither true nor false")
    return word == "true"
