"""Units that have several rows in a life table. Taking each row for a new unit would count their flying again."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from schemas.ids import key_of
from schemas.life_table import column_named
from tasks.ingest.life.columns import LifeColumns
from tasks.ingest.life.layouts import Lives
from tasks.ingest.readers.tally import quoted

_UNITS_THAT_SHOW_A_PATTERN = 3


def with_repeats(columns: LifeColumns, lives: Lives) -> Lives:
    """Each of a unit's rows begins at the age at which the one before it ends."""
    named = [at for at in columns.all_at("id") if all(columns.peek(at)) and not _is_a_measure(columns, at)]
    histories = {at: _histories(columns, lives, at) for at in named}
    if not named:
        _refuse_unnamed_ids(columns, lives)
        return lives
    # Of an engine's serial and its aircraft's tail number, the finer names the unit.
    at = max(named, key=lambda at: len(histories[at]))
    columns.used.add(at)
    repeating = [rows for rows in histories[at] if len(rows) > 1]
    if not repeating:
        return lives
    is_sound = _is_one_history if lives.entry is None else _follow_one_another
    if doubtful := next((rows for rows in histories[at] if not is_sound(lives, rows)), None):
        row = int(lives.rows[doubtful[-1]])
        raise columns.error(
            f"ids repeat, but the rows of {quoted(columns.text.rows[row][at])} are not one unit's history. For "
            "repeated failures, give each unit's ages since new in order, and last a survivor's row with its "
            "latest age. If each row is the life of a new part, remove this column.",
            row,
            columns.text.header[at],
        )
    entry = lives.entry
    if entry is None:
        entry = np.zeros(len(lives.rows))
        for rows in repeating:
            entry[rows[1:]] = lives.lower[rows[:-1]]
    columns.note(f"{columns.titles([at])} repeats, so each unit goes on at its age after a failure.")
    return replace(lives, entry=entry, units=len(histories[at]))


def _is_a_measure(columns: LifeColumns, at: int) -> bool:
    """As "hours" in every row under "Unit"."""
    first, *others = set(columns.peek(at))
    return not others and len(first) > 1 and column_named(first) == "time"


def _histories(columns: LifeColumns, lives: Lives, at: int) -> list[list[int]]:
    cells, by_unit = columns.peek(at), defaultdict(list)
    for life, row in enumerate(lives.rows.tolist()):
        by_unit[key_of(cells[row])].append(life)
    return list(by_unit.values())


def _is_one_history(lives: Lives, rows: list[int]) -> bool:
    """Ages that do not rise may be the times between failures."""
    lower, upper = lives.lower[rows], lives.upper[rows]
    return bool(
        np.isinf(upper[-1])
        and (lower[:-1] == upper[:-1]).all()
        and (lower[1:] >= lower[:-1]).all()
        and (lives.count[rows] == 1).all()
    )


def _follow_one_another(lives: Lives, rows: list[int]) -> bool:
    assert lives.entry is not None
    order = np.array(rows)[np.lexsort((lives.lower[rows], lives.entry[rows]))]
    return bool((lives.entry[order][1:] >= lives.lower[order][:-1]).all() and (lives.count[rows] == 1).all())


def _refuse_unnamed_ids(columns: LifeColumns, lives: Lives) -> None:
    for at in columns.unused if lives.entry is None else ():
        histories = _histories(columns, lives, at)
        if _UNITS_THAT_SHOW_A_PATTERN <= len(histories) < len(lives.rows) and all(
            _is_one_history(lives, rows) for rows in histories
        ):
            raise columns.error(
                f"{columns.titles([at])} looks like the ids of units whose failures repeat. If so, head it id. "
                "If each row is another unit, remove it, or name it in --covariates."
            )
