"""What to tell of a file that only the date, or the records already on file, can show."""

from collections.abc import Iterable, Iterator
from datetime import date

from duckdb import DuckDBPyConnection

from tasks.wording import counted
from warehouse.clashes import Clashes
from warehouse.source_loads import withdrawals_of_nothing
from warehouse.sql import scalar


def about_future_dates(connection: DuckDBPyConnection, kinds: Iterable[str], today: date) -> Iterator[str]:
    # A monthly return is dated at its month's end, and may come before then.
    has_begun = {"utilisation": "monthly AND date_trunc('month', date) <= $1"}
    dated_by = {"installations": "installed"}
    future = sum(
        scalar(
            connection,
            f"SELECT count(*) FROM staged_{kind} WHERE {dated_by.get(kind, 'date')} > $1 "
            f"AND NOT ({has_begun.get(kind, 'false')})",
            today,
        )
        for kind in kinds
        if kind not in ("units", "decisions")
    )
    if future:
        yield f"{counted(future, 'row')} dated in the future. None counts before its date: check the dates."


def about_withdrawals(connection: DuckDBPyConnection, kinds: Iterable[str]) -> Iterator[str]:
    # A report may well arrive withdrawn, and is then on file as such.
    for kind in (kind for kind in kinds if kind != "defects"):
        if lines := withdrawals_of_nothing(connection, kind):
            yield (
                f"{counted(len(lines), 'withdrawn row')} of {kind} with no record on file to withdraw; see line "
                f"{lines[0]}. If one was meant, it still counts: give its key as it was loaded."
            )
        if kind == "units" and (
            units := scalar(connection, "SELECT count(*) FROM staged_units WHERE withdrawn")
        ):
            yield (
                f"{counted(units, 'unit')} withdrawn as never having been in the fleet, so no case counts their "
                "failures. For a unit that has left service, give a date under retired instead."
            )


def about_clashes(clashes: Clashes, load_id: int) -> Iterator[str]:
    undo = f"run `fleetrisk undo {load_id}`"
    if clashes.blanked:
        columns = ", ".join(f"{name} ({found.count:,})" for name, found in clashes.blanked.items())
        line = min(found.line for found in clashes.blanked.values())
        yield (
            f"a row replaces its whole record, so values that were on file no longer count: {columns}; see "
            f"line {line}. If they should, {undo} and give each record whole, in one row."
        )
    if found := clashes.other_reports:
        yield (
            f"{counted(found.count, 'report')} replaced by one of another unit and date; see line "
            f"{found.line}. If these are different reports that share a number, the risk is too low: {undo} "
            "and give each its own report_id."
        )
    if found := clashes.recoded_reports:
        yield (
            f"{counted(found.count, 'supplemental report')} with another unit, ata, part or condition than the "
            f"original on file, or without its hazard level; see line {found.line}. Only the new one counts."
        )
    if found := clashes.doubled_days:
        yield (
            f"for {counted(found.count, 'day')} of a unit, as many legs are already on file under other flight "
            f"numbers; see line {found.line}. If they are the same legs, they now count twice: {undo}."
        )
