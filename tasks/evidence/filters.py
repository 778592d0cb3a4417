"""`where` and `match`: values that ignore case, with `*` and `?` as wildcards."""

import re
from collections.abc import Callable, Mapping, Sequence
from fnmatch import translate
from functools import cached_property
from unicodedata import normalize

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from schemas.ids import ata_code
from warehouse import evidence as store

Mask = NDArray[np.bool_]


def column_key(name: str) -> str:
    """A column's name without what differs between a header and a key: case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def matcher(column: str, patterns: Sequence[str]) -> Callable[[str], bool]:
    def plain(text: str) -> str:
        text = " ".join(normalize("NFKC", text).casefold().split())
        if column_key(column) == "ata":
            return ata_code(text) or re.sub(r"[-. ]", "", text)
        return text

    # fnmatch would read brackets as a set of characters.
    wanted = re.compile("|".join(translate(plain(pattern).replace("[", "[[]")) for pattern in patterns))
    return lambda value: wanted.match(plain(value)) is not None


class Columns:
    """The columns and attributes of one kind of record, each fetched once, when a case first names it."""

    def __init__(
        self, connection: DuckDBPyConnection, source: str, standard: Sequence[str], rows: int
    ) -> None:
        self._connection, self._source, self._rows = connection, source, rows
        self._standard = {column_key(name): name for name in standard}
        self._fetched: dict[str, tuple[NDArray[np.intp], list[str]]] = {}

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

    def matching(self, conditions: Mapping[str, Sequence[str]], *, or_blank: bool = False) -> Mask:
        mask = np.ones(self._rows, bool)
        for name, patterns in conditions.items():
            codes, distinct = self._coded(name)
            mask &= np.array([*map(matcher(name, patterns), distinct), or_blank], bool)[codes]
        return mask

    def _coded(self, name: str) -> tuple[NDArray[np.intp], list[str]]:
        key = column_key(name)
        if key not in self._fetched:
            texts = pd.Series([None] * self._rows, dtype="str")
            if key in self._standard:
                texts = store.text_column(self._connection, self._source, self._standard[key], False)
            else:
                for attribute in (each for each in self._attributes if column_key(each) == key):
                    more = store.text_column(self._connection, self._source, attribute, True)
                    texts = texts.fillna(more.astype("str"))
            codes, distinct = pd.factorize(texts)
            self._fetched[key] = codes, distinct.tolist()
        return self._fetched[key]
