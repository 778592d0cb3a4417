"""Flags and their events."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.sql import Row, as_table, insert, next_id, now, rows, scalar


@dataclass(frozen=True)
class Flag:
    flag_id: int | None
    case_id: str
    mode: str | None
    plan: str | None
    metric: str
    level: str
    value: float | None
    guideline: float | None
    acknowledged: bool = False


@dataclass(frozen=True)
class FlagEvent:
    flag: Flag
    change: str
    level: str | None
    value: float | None
    report_ids: Sequence[str] = ()
    note: str | None = None


def open_flags(connection: DuckDBPyConnection) -> defaultdict[str, list[Flag]]:
    """By case."""
    by_case = defaultdict(list)
    names = ", ".join(each.name for each in fields(Flag))
    for row in rows(connection, f"SELECT {names} FROM store.flags WHERE closed_on IS NULL ORDER BY flag_id"):
        by_case[row["case_id"]].append(Flag(**row))
    return by_case


def cleared_on(connection: DuckDBPyConnection, flag_id: int) -> date | None:
    # As text, since a number that a user typed may be too large for the column.
    query = "SELECT closed_on FROM store.flags WHERE flag_id::VARCHAR = ?"
    day: date | None = scalar(connection, query, str(flag_id))
    return day


def update_flags(connection: DuckDBPyConnection, flags: Sequence[Flag]) -> None:
    if flags:
        with as_table(
            connection, "moved", {f.name: [getattr(flag, f.name) for flag in flags] for f in fields(Flag)}
        ):
            connection.execute("""
                UPDATE store.flags SET level = moved.level, value = moved.value, guideline = moved.guideline,
                    acknowledged = moved.acknowledged
                FROM moved WHERE flags.flag_id = moved.flag_id
            """)


def record_events(
    connection: DuckDBPyConnection, run_id: int, as_of: date, events: Sequence[FlagEvent]
) -> None:
    """Adds the events, and opens and closes their flags."""
    opened: list[Row] = [
        asdict(event.flag) | {"opened_on": as_of, "report_ids": list(event.report_ids)}
        for event in events
        if event.change == "opened"
    ]
    insert(connection, "flags", opened)
    if cleared := [event.flag.flag_id for event in events if event.change == "cleared"]:
        connection.execute("UPDATE store.flags SET closed_on = ? WHERE flag_id IN ?", [as_of, cleared])
    shared = {"run_id": run_id, "as_of": as_of, "recorded_at": now()}
    insert(
        connection,
        "flag_events",
        [
            shared
            | {
                "event_id": event_id,
                "flag_id": event.flag.flag_id,
                "change": event.change,
                "level": event.level,
            }
            | {"value": event.value, "report_ids": list(event.report_ids), "note": event.note}
            for event_id, event in enumerate(events, next_id(connection, "flag_events", "event_id"))
        ],
    )
