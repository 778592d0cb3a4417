"""`where` and `match`: values that ignore case and spelling, with `*` and `?` as wildcards; ranges; and words."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from schemas.filter import Pattern, Range
from schemas.ids import ata_code
from tasks.evidence.patterns import in_range, says
from tasks.evidence.spelling import plain, spelt_like
from warehouse import evidence as store
from warehouse.arrays import Mask

_MASKS_KEPT = 256


def column_key(name: str) -> str:
    """A column's name without what differs between a header and a key: case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def matcher(column: str, patterns: Sequence[Pattern], *, or_unreadable: bool = True) -> Callable[[str], bool]:
    """`or_unreadable` lets through a value that a range cannot read, since it could be within it."""
    key = column_key(column)

    def usual(text: str) -> str:
        text = plain(text)
        return ata_code(text) or re.sub(r"[-. ]", "", text) if key == "ata" else text

    tests: list[Callable[[str], bool | None]] = [
        in_range(each) if isinstance(each, Range) else says(each)
        for each in patterns
        if not isinstance(each, str)
    ]
    if values := [usual(pattern) for pattern in patterns if isinstance(pattern, str)]:
        is_wanted = spelt_like(values, is_model=key == "model")
        tests.append(lambda value: is_wanted(usual(value)))
    return lambda value: any(or_unreadable if (found := test(value)) is None else found for test in tests)


class Columns:
    """The columns and attributes of one kind of record, each fetched once, when a case first names it."""

    def __init__(
        self, connection: DuckDBPyConnection, source: str, standard: Sequence[str], rows: int
    ) -> None:
        self._connection, self._source, self._rows = connection, source, rows
        self._standard = {column_key(name): name for name in standard}
        self._fetched: dict[str, tuple[NDArray[np.intp], list[str]]] = {}
        self._matching = lru_cache(_MASKS_KEPT)(self._matching_one)

    @cached_property
    def _attributes(self) -> list[str]:
        return sorted(store.attribute_names(self._connection, self._source))

    @property
    def names(self) -> list[str]:
        return [*self._standard.values(), *self._attributes]

    def has(self, name: str) -> bool:
        return column_key(name) in self._standard or column_key(name) in map(column_key, self._attributes)

    def values(self, name: str) -> NDArray[np.object_]:
        codes, distinct = self._coded(name)
        return np.array([*distinct, None], object)[codes]

    def matching(self, conditions: Mapping[str, Sequence[Pattern]], *, or_blank: bool = False) -> Mask:
        mask = np.ones(self._rows, bool)
        for name, patterns in conditions.items():
            mask &= self._matching(name, tuple(patterns), or_blank)
        return mask

    def _matching_one(self, name: str, patterns: tuple[Pattern, ...], or_blank: bool) -> Mask:
        codes, distinct = self._coded(name)
        return np.array([*map(matcher(name, patterns, or_unreadable=or_blank), distinct), or_blank], bool)[
            codes
        ]

    def _coded(self, name: str) -> tuple[NDArray[np.intp], list[str]]:
        key = column_key(name)
        if key not in self._fetched:
            if key in self._standard:
                texts = store.text_column(self._connection, self._source, self._standard[key])
            else:
                spellings = [each for each in self._attributes if column_key(each) == key]
                texts = store.attribute_column(self._connection, self._source, spellings)
            coded = texts.combine_chunks().dictionary_encode()
            codes = coded.indices.fill_null(-1).to_numpy().astype(np.intp)
            self._fetched[key] = codes, coded.dictionary.to_pylist()
        return self._fetched[key]
