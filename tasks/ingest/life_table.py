"""A life table in a file, as arrays."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.errors import InputError, Place, nearest
from schemas.headers import folded
from schemas.life_table import ANSWERS, COLUMN_BY_NAME, OUTCOME_BY_WORD, STATUS_COLUMNS
from tasks.ingest.indicators import indicators
from tasks.ingest.readers import TextTable
from tasks.ingest.readers.tally import quoted


class LifeFile:
    def __init__(self, text: TextTable, covariates: Sequence[str]) -> None:
        self.text, self.notes, self.warnings = text, list(text.notes), list(text.warnings)
        if not text.rows:
            raise InputError(
                f"{text.name} is empty below its header. Give a row for each failure and survivor.",
                text.place,
            )
        self.covariate_at = {name: self._position_of(name) for name in covariates}
        self.at = self._columns()
        used = {*self.at.values(), *self.covariate_at.values()}
        self.unused = ", ".join(quoted(name) for at, name in enumerate(text.header) if at not in used)
        if self.unused:
            self.warnings.append(
                f"{text.name}: not used: {self.unused}. If one holds a count or an age at entry, "
                "head it count or entry; for a covariate, name it in --covariates."
            )

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        if row is None:
            return self.text.place
        at = self.covariate_at.get(column or "", self.at.get(column or "", self.at.get("time")))
        return self.text.place.at(self.text.lines[row], column if at is None else self.text.header[at])

    def ages(self) -> tuple[Floats, Floats]:
        if "time" in self.at:
            ages, outcomes = self._numbers("time"), self._outcomes()
            return np.where(outcomes == "failed before", 0, ages), np.where(
                outcomes == "survived", np.inf, ages
            )
        lower, upper = self._numbers("lower", blank=math.nan), self._numbers("upper", blank=math.inf)
        if (ageless := np.isnan(lower) & np.isinf(upper)).any():
            raise InputError.at(self.place(int(ageless.argmax()), "lower"), "the row has no age. Give one.")
        return np.where(np.isnan(lower), 0, lower), upper

    def entries(self) -> Floats | None:
        return self._numbers("entry", blank=0) if "entry" in self.at else None

    def counts(self) -> Floats:
        if "count" not in self.at:
            return np.ones(len(self.text.rows))
        counts = self._numbers("count")
        if (partial := counts != np.floor(counts)).any():
            raise InputError.at(self.place(int(partial.argmax()), "count"), "give a whole number of units.")
        return counts

    def covariates(self) -> dict[str, Floats]:
        columns = {}
        for name, at in self.covariate_at.items():
            cells = [row[at] for row in self.text.rows]
            if "" in cells:
                raise InputError.at(self.place(cells.index(""), name), "it is blank. Give every row a value.")
            if any(re.fullmatch(r"[-+−\d.,' ]+", cell) for cell in set(cells)):
                columns[name] = np.array(self.text.numbers(at), dtype=float)
            else:
                words = indicators(name, cells, self.place(), self.counts())
                self.notes.append(f"{name}: hazards are relative to {quoted(words.reference)}.")
                columns |= words.columns
        return columns

    def _position_of(self, covariate: str) -> int:
        header = self.text.header
        found = [at for at, name in enumerate(header) if name == covariate]
        found = found or [at for at, name in enumerate(header) if folded(name) == folded(covariate)]
        if len(found) != 1:
            problem = "several columns are" if found else "no column is"
            raise InputError.at(
                self.place(),
                f"{problem} named {quoted(covariate)}. The nearest: {nearest(covariate, header)}.",
            )
        return found[0]

    def _columns(self) -> dict[str, int]:
        """Where each column is: under our own name, else under another that is usual for it."""
        header, candidates = self.text.header, dict[str, list[int]]()
        for at, name in enumerate(header):
            if at not in self.covariate_at.values() and (column := COLUMN_BY_NAME.get(folded(name))):
                candidates.setdefault(column, []).append(at)
        if {"lower", "upper"} <= candidates.keys():
            wanted = ["lower", "upper"]
        elif "time" in candidates and not {"lower", "upper"} & candidates.keys():
            if {"status", "censored"} <= candidates.keys():
                raise self._rivals([candidates["status"][0], candidates["censored"][0]], "status")
            wanted = ["time", *[column for column in STATUS_COLUMNS if column in candidates][:1]]
        else:
            raise InputError.at(
                self.place(),
                f"a life table needs the columns time and status, or lower and upper. "
                f"The header is {quoted(', '.join(header))}. Rename the columns.",
            )
        positions = {}
        for column in [*wanted, *sorted({"entry", "count"} & candidates.keys())]:
            found = [at for at in candidates[column] if folded(header[at]) == column] or candidates[column]
            if len(found) > 1:
                raise self._rivals(found, column)
            positions[column] = found[0]
            if column in ("entry", "count") and folded(header[found[0]]) != column:
                self.notes.append(f"{self.place()}: {quoted(header[found[0]])} is read as {column}.")
        return positions

    def _rivals(self, positions: list[int], column: str) -> InputError:
        both = " and ".join(quoted(self.text.header[at]) for at in positions[:2])
        return InputError.at(self.place(), f"both {both} could be the {column}. Remove or rename one.")

    def _numbers(self, column: str, blank: float | None = None) -> Floats:
        values = self.text.numbers(self.at[column])
        if blank is None and None in values:
            raise InputError.at(self.place(values.index(None), column), "it is blank. Give a number.")
        return np.array([blank if value is None else value for value in values], dtype=float)

    def _outcomes(self) -> np.ndarray:
        column = next((column for column in STATUS_COLUMNS if column in self.at), None)
        if column is None:
            remedy = "Add a status column, with 1 for a failure and 0 for a survivor."
            if self.unused:
                raise InputError.at(
                    self.place(), f"none of {self.unused} is known to say which units failed. {remedy}"
                )
            self.warnings.append(
                f"{self.place()}: every row is taken as a failure. Are there survivors? {remedy}"
            )
            return np.full(len(self.text.rows), "failed")
        cells = [row[self.at[column]] for row in self.text.rows]
        meaning = {cell: _outcome(cell, column) for cell in dict.fromkeys(cells)}
        if set(cells) <= {"F", "f"} and folded(self.text.header[self.at[column]]) != "status":
            # With no S beside it, F could as well be short for false.
            meaning = dict.fromkeys(meaning)
        for cell, outcome in meaning.items():
            if outcome is None:
                raise InputError.at(
                    self.place(cells.index(cell), column),
                    f"{quoted(cell)} does not say whether the unit "
                    'failed. Write "failed" or "survived"; or head the column status, with 1 for a failure '
                    "and 0 for a survivor.",
                )
        if column == "censored":
            self.notes.append(
                f"{self.place()}: 1 under {quoted(self.text.header[self.at[column]])} is a survivor."
            )
        return np.array([meaning[cell] for cell in cells])


def _outcome(cell: str, column: str) -> str | None:
    answer = ANSWERS.get(re.sub(r"[.,]0+$", "", cell.casefold()))
    if answer is not None:
        return None if column == "censoring" else "failed" if answer == (column == "status") else "survived"
    return OUTCOME_BY_WORD.get(folded(cell))
