"""The errors that a user can mend, which the command shows without a traceback and `Workspace` raises."""

from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class Place:
    """Where a fault lies, as far as that is known."""

    file: str | None = None
    sheet: str | None = None
    line: int | None = None
    column: str | None = None
    key: str | None = None
    """In a TOML file, dotted, with lists counted from 1: `modes[1].life.shape`."""
    part: str | None = None
    """The table within the file, as messages name it: a zip's member, a workbook's sheet, a JSON list."""

    def at(self, line: int | None = None, column: str | None = None) -> "Place":
        return replace(self, line=int(line) if line else None, column=column)

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else None
        return ", ".join(filter(None, [self.file, self.part, line, self.column, self.key]))


NOWHERE = Place()


class FleetriskError(Exception):
    """The base of all that `Workspace` raises."""


class InputError(FleetriskError):
    """Something that the user can mend. The message names the place and the remedy."""

    def __init__(self, message: str, place: Place = NOWHERE) -> None:
        super().__init__(message)
        self.place = place

    @classmethod
    def at(cls, place: Place, problem: str) -> Self:
        return cls(f"{place}: {problem}", place)

    @classmethod
    def at_key(cls, key: str, problem: str) -> Self:
        return cls.at(Place(key=key), problem)

    @classmethod
    def missing_key(cls, key: str, remedy: str) -> Self:
        return cls(f"{key} is missing. {remedy}", Place(key=key))

    def in_file(self, file: str) -> Self:
        """The same fault, as met on the way through this file."""
        return type(self)(f"{file}, {self}", replace(self.place, file=self.place.file or file))

    @property
    def file(self) -> str | None:
        return self.place.file

    @property
    def sheet(self) -> str | None:
        return self.place.sheet

    @property
    def line(self) -> int | None:
        return self.place.line

    @property
    def column(self) -> str | None:
        return self.place.column

    @property
    def key(self) -> str | None:
        return self.place.key


class UsageError(InputError):
    """The command, or the method, was called wrongly."""


class RefusedFileError(InputError):
    """A run took none of this file's rows."""


class CaseError(InputError):
    """A case cannot be assessed, so its risk is not known."""


class FleetriskWarning(UserWarning):
    """A reason to distrust a result."""


def as_message(error: InputError) -> dict[str, Any]:
    """The error as JSON's types, to leave a process."""
    kind = next(base for base in type(error).__mro__ if base.__name__ in _KINDS)
    return {"kind": kind.__name__, "text": str(error), "place": vars(error.place)}


def from_message(message: dict[str, Any]) -> InputError:
    return _KINDS[message["kind"]](message["text"], Place(**message["place"]))


_KINDS = {kind.__name__: kind for kind in (InputError, UsageError, RefusedFileError, CaseError)}
