"""From each layout of a life table to the bounds of its lives."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.life_table import FAILED, FAILED_BEFORE, FAILED_BETWEEN, SURVIVED
from tasks.ingest.life.columns import LifeColumns
from tasks.ingest.life.outcomes import check_against_bounds, is_from_surpyval, outcomes, status_column
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.text_table import is_number


@dataclass(frozen=True)
class Lives:
    """`rows` has each life's row in the table. One row can give both failures and survivors."""

    rows: np.ndarray
    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats | None = None
    units: int | None = None
    """How many there are, where a unit has several rows."""


def lives_of(columns: LifeColumns) -> Lives:
    if "failures" in columns and "survivors" in columns:
        lives = _counts_by_age(columns) if "time" in columns else _two_lists(columns)
    else:
        if "failures" in columns and "count" not in columns and "time" not in columns:
            columns.take_as("failures", "count")
        _settle_start_and_end(columns)
        lower, upper = _ages(columns)
        count = columns.counts("count") if "count" in columns else np.ones(len(lower))
        lives = Lives(np.arange(len(lower)), lower, upper, count)
    if "right truncation" in columns:
        columns.refuse(
            np.isfinite(columns.numbers("right truncation", math.inf)),
            "right truncation",
            "right truncation is not supported. Give every unit, with the survivors.",
        )
    if "entry" in columns:
        entry = columns.numbers("entry", 0)
        lives = replace(lives, entry=np.where(np.isneginf(entry), 0, entry)[lives.rows])
    for column in ("entry", "count"):
        if column in columns and columns.at(column) in columns.used and not columns.is_named(column, column):
            columns.note(f"{columns.title(column)} is read as {column}.")
    columns.check_units_of_age()
    return lives


def _ages(columns: LifeColumns) -> tuple[Floats, Floats]:
    if "lower" in columns and "upper" in columns:
        return _bounds(columns)
    for column in ("lower", "upper"):
        if columns.is_named(column, "l", "u", "r"):
            columns.forget(column)
    is_inspected = all(columns.text.header[at].lower().startswith("last") for at in columns.all_at("lower"))
    if "time" in columns and "upper" not in columns and is_inspected:
        return _time_and_status(columns)
    raise columns.error(
        "a life table needs the columns time and status, or lower and upper. "
        f"The header is {quoted(', '.join(columns.text.header))}. Rename the columns."
    )


def _bounds(columns: LifeColumns) -> tuple[Floats, Floats]:
    lower, upper = columns.numbers("lower", -math.inf), columns.numbers("upper", math.inf)
    columns.refuse(np.isneginf(lower) & np.isinf(upper), "lower", "the row has no age. Give one.")
    lower = np.where(np.isneginf(lower), 0, lower)
    if columns.is_named("time", "t") and "entry" not in columns:
        fits = (columns.numbers("time", 0) <= lower).all()
        raise columns.error(
            f"{columns.title('time')} could mean several things. "
            + "If it is the age from which each unit was watched, head the columns lower, upper, entry. "
            * int(fits)
            + "Remove it, or name it in --covariates, if it is no age."
        )
    if is_from_surpyval(columns) and (status := outcomes(columns)) is not None:
        # surpyval writes the one age of a survivor, or of a failure before it, as both bounds.
        is_one_age = lower == upper
        lower = np.where(is_one_age & (status == FAILED_BEFORE), 0, lower)
        upper = np.where(is_one_age & (status == SURVIVED), np.inf, upper)
        columns.used.remove(columns.at("censoring"))
    check_against_bounds(columns, lower, upper)
    return lower, upper


def _time_and_status(columns: LifeColumns) -> tuple[Floats, Floats]:
    if columns.is_named("time", "x") and columns.is_named("time", "t"):
        raise columns.error('"t" could be an age or a truncation. For an age at entry, head it entry.')
    ages = columns.numbers("time")
    status = outcomes(columns)
    if status is None:
        status = _all_failures(columns)
    sound_at = np.where(status == FAILED_BEFORE, 0, ages)
    if "lower" in columns:
        # As in Weibull++: a failure lies between the last inspection and its age.
        inspected = columns.numbers("lower", math.nan)
        columns.refuse(inspected > ages, "lower", f"it is later than {columns.title('time')}. Mend one.")
        columns.refuse((status == FAILED_BEFORE) & (inspected > 0) & (inspected < ages), "lower", _NOT_LEFT)
        is_between = np.isin(status, (FAILED, FAILED_BETWEEN)) & (inspected < ages)
        sound_at = np.where(is_between, inspected, sound_at)
    columns.refuse(
        (status == FAILED_BETWEEN) & (sound_at == ages),
        "time",
        "the status says an interval, but there is only one age. Give the columns lower and upper.",
    )
    return sound_at, np.where(status == SURVIVED, np.inf, ages)


_NOT_LEFT = "the status says that it failed before any inspection. Mend one."


def _all_failures(columns: LifeColumns) -> np.ndarray:
    known = [at for column in ("entry", "count", "lower", "id") for at in columns.all_at(column)]
    if unknown := [at for at in columns.unused if at not in known]:
        raise columns.error(
            f"none of {columns.titles(unknown)} is known to say which units failed. Head the column that does "
            'status, and write "failed" or "survived" in it. If all failed, remove the other columns.'
        )
    columns.warn(
        "every row is taken as a failure. Are there survivors? Add a status column, with 1 for a failure and 0 "
        "for a survivor."
    )
    return np.full(len(columns.text.rows), FAILED)


def _settle_start_and_end(columns: LifeColumns) -> None:
    if (
        "start" in columns
        and "end" in columns
        and not any(each in columns for each in ("time", "lower", "upper"))
    ):
        meanings = ("lower", "upper") if "entry" in columns or _are_intervals(columns) else ("entry", "time")
        columns.take_as("start", meanings[0])
        columns.take_as("end", meanings[1])
        return
    if "start" in columns and "end" in columns:
        if "time" in columns and columns.is_named("start", "start"):
            raise columns.rivals([columns.all_at("end")[0], columns.all_at("time")[0]], "time")
        return
    if columns.is_named("start", "start", "tstart", "startage") and "entry" not in columns:
        columns.take_as("start", "entry")
    if "end" in columns and not columns.is_named("end", "to") and "time" not in columns:
        columns.take_as("end", "time")


def _are_intervals(columns: LifeColumns) -> bool:
    start, end = columns.numbers("start", math.nan), columns.numbers("end", math.inf)
    is_from_r = columns.is_named("end", "stop", "tstop", "stoptime")
    if np.isinf(end).any():
        return True
    if status_column(columns) is None:
        if np.isnan(start).any() or (start == end).any() or ("count" in columns and not is_from_r):
            return True
        doubt = "nothing says which"
    else:
        notes = len(columns.notes)
        status = np.asarray(outcomes(columns))
        del columns.notes[notes:]
        survived = status == SURVIVED
        if np.isin(status, (FAILED_BEFORE, FAILED_BETWEEN)).any():
            columns.used -= {columns.at(str(status_column(columns)))}
            return True
        if survived.any() and (start == end)[survived].all():
            doubt = "as ages at entry, no survivor would have any exposure"
        elif "id" not in columns and "count" in columns and np.isin(start[~survived], end[~survived]).any():
            doubt = "one row's failures begin where another's end"
        elif is_from_r or "id" in columns:
            return False
        else:
            doubt = "nothing says which"
    raise columns.error(
        f"{columns.title('start')} and {columns.title('end')} are ambiguous: they could bound each failure, or be "
        f"the ages at entry and exit, and {doubt}. For bounds, head them lower and upper, and leave upper blank "
        "for survivors. Otherwise head them entry and time."
    )


def _two_lists(columns: LifeColumns) -> Lives:
    """A column of the failures' ages beside one of the survivors'."""
    failed, survived = columns.numbers("failures", math.nan), columns.numbers("survivors", math.nan)
    is_one_life_a_row = (np.isnan(failed) | np.isnan(survived)).all()
    known = [at for column in ("entry", "count") for at in columns.all_at(column) if is_one_life_a_row]
    known += columns.all_at("id")
    others = [at for at in columns.unused if at not in known and any(map(is_number, set(columns.peek(at))))]
    others = [at for at in others if columns.text.header[at]]
    are_counts = any(
        columns.text.header[columns.at(each)].lower().startswith("n") for each in ("failures", "survivors")
    )
    if others or are_counts or (len(columns.used) > 2 and not is_one_life_a_row):
        raise columns.error(
            f"{columns.title('failures')} and {columns.title('survivors')} could hold ages or counts. For counts, "
            "head the column of ages time. For ages, give those two columns alone, or use time and status."
        )
    failures, survivors = np.flatnonzero(~np.isnan(failed)), np.flatnonzero(~np.isnan(survived))
    rows = np.concatenate([failures, survivors])
    columns.note(f"{columns.title('failures')} and {columns.title('survivors')} are read as ages.")
    return Lives(
        rows,
        np.concatenate([failed[failures], survived[survivors]]),
        np.concatenate([failed[failures], np.full(len(survivors), np.inf)]),
        columns.counts("count")[rows] if "count" in columns else np.ones(len(rows)),
    )


def _counts_by_age(columns: LifeColumns) -> Lives:
    """At each age, so many failed and so many were taken out unfailed."""
    ages = columns.numbers("time")
    failed, survived = columns.counts("failures", 0), columns.counts("survivors", 0)
    order = np.argsort(ages, kind="stable")
    are_running = len(ages) > 2 and failed.any() and (np.diff(survived[order]) == -failed[order][1:]).all()
    if are_running or any(
        column in columns for column in ("count", "status", "lower", "upper", "start", "end")
    ):
        raise columns.error(
            f"{columns.title('survivors')} could be the units taken out at each age, or all those still running. "
            "Give the columns time, status and count, with each unit in one row."
        )
    columns.note(
        f"{columns.title('failures')} and {columns.title('survivors')} are read as the numbers that failed, and "
        "were last seen unfailed, at each age."
    )
    count = np.concatenate([failed, survived])
    rows, kept = np.tile(np.arange(len(ages)), 2), count != 0
    upper = np.concatenate([ages, np.full(len(ages), np.inf)])
    return Lives(rows[kept], ages[rows][kept], upper[kept], count[kept])
