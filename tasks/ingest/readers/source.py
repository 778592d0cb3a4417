"""A public source: a header that is known whole, and how its columns become ours."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from schemas.headers import folded
from schemas.records import Kind
from tasks.ingest.readers.sheet import Cells, Header

Columns = dict[str, Cells]
Positions = dict[str, int]


@dataclass(frozen=True)
class Surroundings:
    """What a block's rows do not say themselves."""

    lines: np.ndarray
    titles: str
    """The text above the header."""
    models: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The maker and model for each of the FAA registry's codes."""


@dataclass(frozen=True)
class Source:
    """`adapt` rewrites a block's columns as ours, and gives the rows that are no records, by reason."""

    kind: Kind
    headers: dict[str, tuple[str, ...]]
    recognised_by: tuple[str, ...]
    adapt: Callable[[Columns, Surroundings], dict[str, np.ndarray]]
    # A bad value in one of these is left out with a warning; the record is kept.
    dispensable: tuple[str, ...] = ()
    # For names that an operator might use as well.
    is_sure: Callable[[Header, Positions], bool] = lambda header, positions: True
    doubt: Callable[[Positions], str | None] = lambda positions: None
    date_order = "mdy"

    def keeping(self, names: Sequence[str]) -> "Source":
        """With these columns as the user gave them."""

        def adapt(columns: Columns, around: Surroundings) -> dict[str, np.ndarray]:
            given = {name: columns[name] for name in names}
            no_records = self.adapt(columns, around)
            columns |= given
            return no_records

        return replace(self, adapt=adapt)

    def positions(self, header: Header) -> Positions | None:
        """Where our columns are, if this is the source's header."""
        names = [folded(name) for name in header.cells]
        found = {
            column: names.index(folded(name))
            for column, theirs in self.headers.items()
            for name in reversed(theirs)
            if folded(name) in names
        }
        return found if found.keys() >= set(self.recognised_by) and self.is_sure(header, found) else None


def with_its_n(registration: str) -> str:
    """Sources may leave the N off a United States registration. Foreign ones begin with their own prefix."""
    text = registration.strip().removesuffix(".0")
    return f"N{text}" if re.fullmatch(r"[1-9]\d{0,4}[A-Za-z]{0,2}", text) and len(text) <= 5 else text


def is_zero(text: str) -> bool:
    return bool(re.fullmatch(r"0+([.,]0*)?", text.strip()))


def blank_if_zero(text: str) -> str:
    return "" if is_zero(text) else text
