"""Finding the run, load or case that a user names, or saying which they may have meant."""

from typing import Literal

from duckdb import DuckDBPyConnection

from schemas.errors import UsageError, nearest
from warehouse.history import (
    assessed_cases,
    nearest_numbered,
)
from warehouse.sql import Row

_MOST_SUGGESTED = 3
_LARGEST_ID = 2**31 - 1


def find_run(connection: DuckDBPyConnection, run_id: int) -> Row:
    return _find(connection, "run", run_id, "{run_id} ({cause}, as of {as_of})")


def find_load(connection: DuckDBPyConnection, load_id: int) -> Row:
    return _find(connection, "load", load_id, "{load_id} ({file}, {status})")


def require_assessed(connection: DuckDBPyConnection, case_id: str) -> None:
    known = assessed_cases(connection)
    if case_id not in known:
        hint = f"The nearest are {nearest(case_id, known)}." if known else "No run has assessed one."
        raise UsageError(
            f'There is no assessed case "{case_id}". {hint} A new case needs `fleetrisk run` first.'
        )


def _find(connection: DuckDBPyConnection, noun: Literal["run", "load"], number: int, label: str) -> Row:
    near = nearest_numbered(connection, noun, min(max(number, 0), _LARGEST_ID), _MOST_SUGGESTED)
    if not near:
        raise UsageError(f"There is no {noun} {number}: this workspace has had none yet.")
    if near[0][f"{noun}_id"] != number:
        raise UsageError(
            f"There is no {noun} {number}. The nearest are {', '.join(label.format(**row) for row in near)}. "
            f'See them all with: fleetrisk sql "FROM {noun}s"'
        )
    return near[0]
