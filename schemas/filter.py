"""A filter on the columns of units or reports, as in `where` and `match`."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from math import isfinite
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, WrapValidator

_REMEDY = 'give a value, a range such as { from = 1, to = 9 }, { words = ["smoke"] }, or a list of these.'


@dataclass(frozen=True)
class Range:
    """Of numbers, of dates, or of ids such as "YA001". Both ends belong to it, and either may be open."""

    lowest: Any
    highest: Any

    def __str__(self) -> str:
        ends = (("from", self.lowest), ("to" if self.lowest is not None else "up to", self.highest))
        return " ".join(f"{word} {end}" for word, end in ends if end is not None)


@dataclass(frozen=True)
class Words:
    """Any of these whole words or phrases, anywhere in a text."""

    words: tuple[str, ...]

    def __str__(self) -> str:
        return f"saying {' or '.join(self.words)}"


Pattern = str | Range | Words


def _as_patterns(given: Any) -> list[Pattern]:
    values = given if isinstance(given, list) else [given]
    if not values or any(isinstance(value, list) for value in values):
        raise ValueError(_REMEDY)
    return [
        _table(value) if isinstance(value, dict) else value if isinstance(value, Pattern) else str(value)
        for value in values
    ]


def _table(given: dict[str, Any]) -> Pattern:
    if given.keys() == {"words"}:
        words = given["words"] if isinstance(given["words"], list) else [given["words"]]
        if not words or not all(isinstance(word, str) and any(map(str.isalnum, word)) for word in words):
            raise ValueError('words must be a list of words or phrases, such as ["smoke", "burning smell"].')
        return Words(tuple(words))
    if not given or given.keys() - {"from", "to"}:
        raise ValueError(_REMEDY)
    ends = [_end(given.get(key)) for key in ("from", "to")]
    if len({float if isinstance(end, int) else type(end) for end in ends if end is not None}) > 1:
        raise ValueError("from and to must be of one kind: two numbers, two dates or two ids.")
    if None not in ends and natural_order(ends[0]) > natural_order(ends[1]):
        raise ValueError("from is after to, so nothing is in the range. Swap them.")
    return Range(*ends)


def _end(given: Any) -> Any:
    if isinstance(given, str):
        for read in (date.fromisoformat if "-" in given else float, float):
            with suppress(ValueError):
                return _end(read(given))
        return given
    if isinstance(given, bool) or not (
        given is None or isinstance(given, date) or (isinstance(given, int | float) and isfinite(given))
    ):
        raise ValueError("the ends of a range are numbers, dates or ids.")
    return given.date() if isinstance(given, datetime) else given


def natural_order(value: Any) -> Any:
    """For comparing ids, in which "YA9" comes before "YA10"."""
    if not isinstance(value, str):
        return value
    parts = re.split(r"(\d{1,30})", re.sub(r"[\W_]+", "", value.casefold()))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


Filter = dict[str, Annotated[list[Any], BeforeValidator(_as_patterns)]]


@cache
def _reader(is_list: bool) -> TypeAdapter[Any]:
    several = Annotated[list[Annotated[Filter, Field(min_length=1)]], Field(min_length=1)]
    return TypeAdapter(several if is_list else Filter)


# Read as the one or the other, since a union's errors would name both.
Filters = Annotated[
    Filter | list[Filter],
    WrapValidator(lambda given, _: _reader(isinstance(given, list)).validate_python(given)),
]
"""A filter, or a list of which any selects."""


def each_filter(filters: Filter | list[Filter] | None) -> list[Filter]:
    return [] if filters is None else filters if isinstance(filters, list) else [filters]
