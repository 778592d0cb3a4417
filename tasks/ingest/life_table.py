"""A life table in a file, as arrays."""

import re
from collections.abc import Sequence

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.errors import InputError, Place, nearest
from schemas.headers import folded
from tasks.ingest.indicators import indicators
from tasks.ingest.life.columns import LifeColumns
from tasks.ingest.life.layouts import lives_of
from tasks.ingest.life.repeats import with_repeats
from tasks.ingest.readers import TextTable
from tasks.ingest.readers.tally import quoted


class LifeFile:
    def __init__(self, text: TextTable, covariates: Sequence[str]) -> None:
        self.text = text
        if not text.rows:
            raise InputError(
                f"{text.name} is empty below its header. Give a row for each failure and survivor.",
                text.place,
            )
        self.covariate_at = {name: self._position_of(name) for name in covariates}
        self._columns = columns = LifeColumns(text, self.covariate_at.values())
        self.lives = with_repeats(columns, lives_of(columns))
        self.notes, self.warnings = columns.notes, columns.warnings
        if columns.unused:
            columns.warn(
                f"not used: {columns.titles(columns.unused)}. If one holds a count, an age at entry or the unit's "
                "id, head it count, entry or id; for a covariate, name it in --covariates."
            )

    def place(self, life: int | None = None, column: str | None = None) -> Place:
        """Where a life came from, and its `lower`, `upper`, `entry`, `count` or covariate."""
        if life is None:
            return self.text.place
        row = int(self.lives.rows[life])
        if column in self.covariate_at:
            return self.text.place.at(self.text.lines[row], self.text.header[self.covariate_at[column]])
        own_list = "survivors" if np.isinf(self.lives.upper[life]) else "failures"
        known = [each for each in (column, "time", own_list) if each and each in self._columns]
        return self._columns.place(row, known[0] if known else column)

    def ages(self) -> tuple[Floats, Floats]:
        return self.lives.lower, self.lives.upper

    def covariates(self) -> dict[str, Floats]:
        columns, rows = {}, self.lives.rows
        for name, at in self.covariate_at.items():
            cells = [self.text.rows[row][at] for row in rows.tolist()]
            if "" in cells:
                raise InputError.at(self.place(cells.index(""), name), "it is blank. Give every row a value.")
            if any(re.fullmatch(r"[-+−\d.,' ]+", cell) for cell in set(cells)):
                columns[name] = np.array(self.text.numbers(at), dtype=float)[rows]
            elif cells:
                words = indicators(name, cells, self.place(), self.lives.count)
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
                self.text.place,
                f"{problem} named {quoted(covariate)}. The nearest: {nearest(covariate, header)}.",
            )
        return found[0]
