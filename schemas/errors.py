"""The one kind of error that is shown to a user without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Self


@dataclass(frozen=True)
class Place:
    """Where a fault lies, as far as that is known."""

    file: str | None = None
    sheet: str | None = None
    line: int | None = None
    column: str | None = None
    key: str | None = None
    """In a TOML file, dotted, with lists counted from 1: `modes[1].life.shape`."""


NOWHERE = Place()


class InputError(Exception):
    """Something that the user can mend. The message names the place and the remedy."""

    def __init__(self, message: str, place: Place = NOWHERE) -> None:
        super().__init__(message)
        self.place = place

    @classmethod
    def at_key(cls, key: str, problem: str) -> Self:
        return cls(f"{key}: {problem}", Place(key=key))

    @classmethod
    def missing_key(cls, key: str, remedy: str) -> Self:
        return cls(f"{key} is missing. {remedy}", Place(key=key))

    def in_file(self, file: str) -> Self:
        """The same fault, as met on the way through this file."""
        return type(self)(f"{file}, {self}", replace(self.place, file=self.place.file or file))


class UsageError(InputError):
    """The command was called wrongly."""


def nearest(name: str, valid: Iterable[str], count: int = 3) -> str:
    """The valid names most like `name`, quoted for a message."""
    closest = get_close_matches(name, list(valid), n=count, cutoff=0)
    return ", ".join(f'"{match}"' for match in closest)
