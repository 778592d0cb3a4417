"""What a header has been found to mean."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass, field

from schemas.records import Kind
from tasks.ingest.readers.sheet import Header
from tasks.ingest.readers.source import Source


@dataclass
class Layout:
    """`positions` has our columns, `attributes` the others by key, `chosen` those that [columns] named."""

    kind: Kind
    header: Header
    positions: dict[str, int]
    source: Source | None = None
    chosen: set[str] = field(default_factory=set)
    attributes: dict[str, int] = field(default_factory=dict)
    is_by_month: bool = False
    in_minutes: bool = False
    dispensable: tuple[str, ...] = ()
    """A bad value in one of these is left out with a warning; the record is kept."""
    reported: list[int] = field(default_factory=list)
    """The attributes that may say when a report arrived."""
    part_serials: list[int] = field(default_factory=list)
    """The attributes that name a report's part, for a report that names no aircraft."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def title(self, column: str) -> str:
        """A column as the user's header has it."""
        return self.header.cells[self.positions[column]]


def attributes_of(header: Header, taken: Container[int]) -> dict[str, int]:
    attributes: dict[str, int] = {}
    for position, name in enumerate(header.cells):
        if position not in taken:
            words = re.sub(
                r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})",
                " ",
                unicodedata.normalize("NFKC", name),
            )
            key = "_".join(re.findall(r"[^\W_]+", words.lower())) or f"column_{position + 1}"
            attributes[f"{key}_{position + 1}" if key in attributes else key] = position
    return attributes
