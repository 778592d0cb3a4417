"""What a life table's status column says of each row."""

import re

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.headers import folded
from schemas.life_table import (
    ANSWERS,
    FAILED,
    FAILED_BEFORE,
    FAILED_BETWEEN,
    OUTCOME_BY_WORD,
    STATUS_COLUMNS,
    SURPYVAL_CODES,
    SURVIVED,
)
from tasks.ingest.life.columns import LifeColumns
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.text_table import is_missing, is_number
from tasks.wording import first_of

_BOUNDS_SAY = {
    FAILED: "a failure at a known age",
    SURVIVED: "a survivor",
    FAILED_BEFORE: "a failure before an age",
    FAILED_BETWEEN: "a failure between two ages",
}


def status_column(columns: LifeColumns) -> str | None:
    if "status" in columns and "censored" in columns:
        raise columns.rivals([columns.at("status"), columns.at("censored")], "status")
    if "mode" in columns and not _names_survivors(columns, columns.all_at("mode")[0]):
        columns.forget("mode")
    return next((column for column in STATUS_COLUMNS if column in columns), None)


def is_from_surpyval(columns: LifeColumns) -> bool:
    return columns.is_named("censoring", "c") and (
        columns.is_named("time", "x") or columns.is_named("lower", "xl")
    )


def outcomes(columns: LifeColumns) -> np.ndarray | None:
    """None for a table with no status."""
    if (column := status_column(columns)) is None:
        return None
    cells = columns.cells(column)
    meaning = _meanings(columns, column, cells)
    for cell, outcome in meaning.items():
        if outcome is None:
            raise columns.error(
                f'{quoted(cell)} does not say whether the unit failed. Write "failed" or "survived". For 0 and '
                "1, head the column failed if 1 is a failure, or censored if 1 is a survivor.",
                cells.index(cell),
                column,
            )
    if column == "censored" or (column == "censoring" and is_from_surpyval(columns)):
        columns.note(f"1 under {columns.title(column)} is a survivor.")
    if column == "mode" and (modes := [quoted(cell) for cell in meaning if meaning[cell] == FAILED]):
        columns.warn(
            f"under {columns.title(column)}, these are taken as failures: {first_of(modes)}. To fit one mode, "
            'write "survived" for the others.'
        )
    return np.array([meaning[cell] for cell in cells])


def check_against_bounds(columns: LifeColumns, lower: Floats, upper: Floats) -> None:
    """The bounds say all that a status can, so one that says otherwise shows that they mean something else."""
    shown = np.select(
        [np.isinf(upper), lower == upper, lower == 0], [SURVIVED, FAILED, FAILED_BEFORE], FAILED_BETWEEN
    ).tolist()
    named = {at: column for column in STATUS_COLUMNS for at in columns.all_at(column)}
    for at in columns.unused:
        cells = [row[at] for row in columns.text.rows]
        if _names_survivors(columns, at) or named.get(at, "mode") != "mode":
            meaning = _meanings(columns, named.get(at, "mode"), cells)
            if None in meaning.values() and all(map(is_number, meaning)):
                meaning = _codes_by_example(cells, shown)
            for row, (cell, bounds) in enumerate(zip(cells, shown, strict=True)):
                if meaning[cell] is not None and not _agree(meaning[cell], bounds):
                    raise columns.error(
                        f"the status {quoted(cell)} contradicts the bounds, which mean {_BOUNDS_SAY[bounds]}. "
                        "Leave the upper bound blank for a survivor, and the lower for a failure before an age.",
                        row,
                        columns.text.header[at],
                    )
            if None not in meaning.values():
                columns.used.add(at)


def _agree(status: str | None, bounds: str) -> bool:
    is_a_failure = bounds != SURVIVED
    return (
        status == bounds
        or (is_a_failure and status == FAILED)
        or (status, bounds) == (FAILED_BETWEEN, FAILED_BEFORE)
    )


def _codes_by_example(cells: list[str], shown: list[str]) -> dict[str, str | None]:
    """Whatever a package's numbers stand for, rows of one form have one number. "" agrees with nothing."""
    meaning: dict[str, str | None] = {}
    code_of: dict[str, str] = {}
    for cell, bounds in zip(cells, shown, strict=True):
        is_first = code_of.setdefault(bounds, cell) == cell or bounds == FAILED_BEFORE
        meaning.setdefault(cell, (SURVIVED if bounds == SURVIVED else FAILED) if is_first else "")
    return meaning


def _names_survivors(columns: LifeColumns, at: int) -> bool:
    # A single letter under an unknown name is as likely a group's.
    return any(
        len(cell) > 3 and OUTCOME_BY_WORD.get(folded(cell)) == SURVIVED for cell in set(columns.peek(at))
    )


def _meanings(columns: LifeColumns, column: str, cells: list[str]) -> dict[str, str | None]:
    codes = SURPYVAL_CODES if column == "censoring" and is_from_surpyval(columns) else {}
    meaning = {cell: _outcome(cell, column, codes) for cell in dict.fromkeys(cells)}
    if set(cells) <= {"F", "f"} and not columns.is_named(
        column, "status", "state", "fors", "statefors", "fs"
    ):
        # With no S beside it, F could as well be short for false.
        return dict.fromkeys(meaning)
    return meaning


def _outcome(cell: str, column: str, codes: dict[str, str]) -> str | None:
    plain = re.sub(r"[.,]0+$", "", cell.casefold()).replace("−", "-")
    if plain in codes:
        return codes[plain]
    if (answer := ANSWERS.get(plain)) is not None:
        says_failed = {"status": answer, "censored": not answer}.get(column)
        return None if says_failed is None else FAILED if says_failed else SURVIVED
    names_a_mode = column == "mode" and not is_missing(cell) and not is_number(cell)
    return OUTCOME_BY_WORD.get(folded(cell), FAILED if names_a_mode else None)
