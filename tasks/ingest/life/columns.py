"""Which of a life table's columns is which."""

from collections.abc import Collection

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.errors import InputError, Place
from schemas.headers import folded
from schemas.life_table import AGE_COLUMNS, OF_FAILURES, WEAK_NAMES, column_named, unit_named
from tasks.ingest.readers import TextTable
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.text_table import is_missing, is_number


class LifeColumns:
    """A column counts as used once it has been read, so that none can be left out unseen."""

    def __init__(self, text: TextTable, covariates: Collection[int]) -> None:
        self.text, self.used = text, set(covariates)
        self.notes, self.warnings = list(text.notes), list(text.warnings)
        self._found: dict[str, list[int]] = {}
        for at, title in enumerate(text.header):
            if at not in covariates and (column := column_named(title)):
                self._found.setdefault(column, []).append(at)
        self._find_failures_beside_survivors()

    def __contains__(self, column: str) -> bool:
        return column in self._found

    def at(self, column: str) -> int:
        """Under our own name, else under another that is usual for it."""
        names = {at: folded(self.text.header[at]) for at in self._found[column]}
        found = [at for at, name in names.items() if name == column]
        found = found or [at for at, name in names.items() if name not in WEAK_NAMES] or list(names)
        if len(found) > 1:
            raise self.rivals(found, column)
        return found[0]

    def all_at(self, column: str) -> list[int]:
        return self._found.get(column, [])

    def is_named(self, column: str, *names: str) -> bool:
        return any(folded(self.text.header[at]) in names for at in self.all_at(column))

    def title(self, column: str) -> str:
        return quoted(self.text.header[self.at(column)])

    def take_as(self, column: str, meaning: str) -> None:
        self._found.setdefault(meaning, []).extend(self._found.pop(column))

    def forget(self, column: str) -> None:
        del self._found[column]

    def peek(self, at: int) -> list[str]:
        return ["" if is_missing(row[at]) else row[at] for row in self.text.rows]

    def cells(self, column: str) -> list[str]:
        self.used.add(at := self.at(column))
        return [row[at] for row in self.text.rows]

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        self.used.add(at := self.at(column))
        values = self.text.numbers(at)
        if blank is None and None in values:
            raise self.error("it is blank. Give a number.", values.index(None), column)
        return np.array([blank if value is None else value for value in values], dtype=float)

    def counts(self, column: str, blank: float | None = None) -> Floats:
        counts = self.numbers(column, blank)
        self.refuse(counts != np.floor(counts), column, "give a whole number of units.")
        return counts

    @property
    def unused(self) -> list[int]:
        return [at for at in range(len(self.text.header)) if at not in self.used]

    def titles(self, positions: Collection[int]) -> str:
        return ", ".join(quoted(self.text.header[at]) for at in positions)

    def check_units_of_age(self) -> None:
        ages = [at for column in AGE_COLUMNS for at in self.all_at(column) if at in self.used]
        if len({unit_named(self.text.header[at]) for at in ages} - {None}) > 1:
            raise self.error(f"{self.titles(ages)} seem to be in different units. Give every age in one.")

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        if row is None:
            return self.text.place
        title = self.text.header[self.at(column)] if column and column in self else column
        return self.text.place.at(self.text.lines[row], title)

    def error(self, message: str, row: int | None = None, column: str | None = None) -> InputError:
        return InputError.at(self.place(row, column), message)

    def refuse(self, rows: np.ndarray, column: str, message: str) -> None:
        if rows.any():
            raise self.error(message, int(rows.argmax()), column)

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.text.name}: {sentence}")

    def warn(self, sentence: str) -> None:
        self.warnings.append(f"{self.text.name}: {sentence}")

    def rivals(self, positions: list[int], column: str) -> InputError:
        both = " and ".join(quoted(self.text.header[at]) for at in positions[:2])
        return self.error(f"both {both} could be the {column}. Remove or rename one.")

    def _find_failures_beside_survivors(self) -> None:
        """ "Failed" beside "Censored" heads numbers, unless the latter is a mere yes or no."""
        failures = [at for at, title in enumerate(self.text.header) if folded(title) in OF_FAILURES]
        failures = [*self.all_at("failures")] or [at for at in failures if at not in self.used]
        survivors = [*(self.all_at("survivors") or self.all_at("censored"))]
        if not failures:
            return
        others = {at for column in ("time", "lower", "start", "end") for at in self.all_at(column)}
        is_beside_ages = bool(others - {failures[0]})
        cells = set(self.peek(survivors[0])) - {""} if survivors else {"no"}
        is_a_flag = cells and cells <= {"0", "1", "0.0", "1.0"} and not is_beside_ages
        if all(map(is_number, cells)) and not is_a_flag:
            for places in self._found.values():
                places[:] = [at for at in places if at not in (*failures, *survivors)]
            self._found = {column: places for column, places in self._found.items() if places}
            self._found |= {"failures": failures, "survivors": survivors}
        elif self.is_named("failures", "failures", "failuretimes", "failureages") and not is_beside_ages:
            self.take_as("failures", "time")
            if "survivors" in self:
                self.take_as("survivors", "censored")
