"""Why a run failed: in words for people, and as an identity by which the same failure is known again."""

import logging
from dataclasses import dataclass
from pathlib import Path
from traceback import walk_tb

import duckdb

from schemas.errors import NOWHERE, InputError, Place
from warehouse.runs import STOPPED

log = logging.getLogger("fleetrisk")

_LONGEST_ERROR = 300

WRITE_ERRORS = (InputError, duckdb.Error, OSError)


@dataclass(frozen=True)
class Failure:
    reason: str
    identity: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Two failures are the same if their first causes are of one type, from one line, about one place."""
        if not isinstance(error, Exception):
            return KILLED
        place = error.place if isinstance(error, InputError) else NOWHERE
        first: BaseException = error
        while first.__cause__:
            first = first.__cause__
        lines = [(Path(frame.f_code.co_filename).name, line) for frame, line in walk_tb(first.__traceback__)]
        return cls(reason_of(error), repr((type(first).__name__, lines[-1:], place)))


KILLED = Failure(STOPPED, "killed")


def reason_of(error: BaseException) -> str:
    if not isinstance(error, Exception):
        return STOPPED
    return str(error) if isinstance(error, WRITE_ERRORS) else f"fleetrisk failed: {error!r}"


def unforeseen(error: BaseException, file: str) -> InputError:
    """For a fault of ours that one file brought out, and that must cost only that file."""
    log.debug("%s failed", file, exc_info=error)
    what = ascii(error)[:_LONGEST_ERROR]
    return InputError.at(
        Place(file),
        f"fleetrisk failed on this file ({what}). Check it for extreme values, and report the fault.",
    )
