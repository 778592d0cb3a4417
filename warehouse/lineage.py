"""Which of two copies of a warehouse is the newer, or that they have gone separate ways.

A writer stamps a new edition before it works, and again before it publishes. A copy holds all that another does
if it has the other's last stamp. Like `store.format`, the table of stamps is about the file, and is no migration.
"""

from dataclasses import dataclass
from uuid import uuid4

from duckdb import DuckDBPyConnection

from warehouse.blocks import table_names
from warehouse.sql import column, scalar

CREATE_EDITIONS = (
    "CREATE TABLE IF NOT EXISTS store.editions (edition INTEGER NOT NULL, stamp VARCHAR NOT NULL)"
)

# Format 5 has no stamps, so there the deeds themselves are compared.
_DEEDS = """
    SELECT 'run ' || started_at FROM store.runs
    UNION ALL SELECT 'end ' || finished_at FROM store.runs WHERE finished_at IS NOT NULL
    UNION ALL SELECT 'load ' || loaded_at FROM store.loads
    UNION ALL SELECT 'undo ' || loaded_at FROM store.loads WHERE status = 'undone'
    UNION ALL SELECT DISTINCT 'flag ' || recorded_at FROM store.flag_events
    UNION ALL SELECT 'sent ' || sent_at FROM store.notices WHERE sent_at IS NOT NULL"""
_NUMBERED = {
    "editions": "edition",
    "runs": "run_id",
    "loads": "load_id",
    "flag_events": "event_id",
    "assessments": "(run_id, case_id)",
}


@dataclass(frozen=True)
class Lineage:
    past: frozenset[str] = frozenset()
    """Every stamp and deed of a copy."""
    tip: frozenset[str] = frozenset()
    """What another copy must have in its past to hold all of this one."""

    def holds(self, tip: frozenset[str]) -> bool:
        return tip <= self.past


def stamp_edition(connection: DuckDBPyConnection) -> None:
    connection.execute(CREATE_EDITIONS)
    connection.execute(f"INSERT INTO store.editions SELECT count(*) + 1, '{uuid4().hex}' FROM store.editions")


def read_lineage(connection: DuckDBPyConnection) -> Lineage:
    if "runs" not in table_names(connection):
        return Lineage()
    deeds, stamps = column(connection, _DEEDS), read_stamps(connection)
    return Lineage(frozenset([*deeds, *stamps]), frozenset(stamps[-1:] or deeds))


def read_stamps(connection: DuckDBPyConnection) -> list[str]:
    """The oldest first."""
    has_stamps = "editions" in table_names(connection)
    return column(connection, "SELECT stamp FROM store.editions ORDER BY edition") if has_stamps else []


def is_out_of_sequence(connection: DuckDBPyConnection) -> bool:
    """DuckDB replays any log that lies beside a file, even one from another time. Numbers then repeat or skip."""
    tables = table_names(connection)
    checks = [
        f"count(*) <> count(DISTINCT {key}) FROM store.{t}" for t, key in _NUMBERED.items() if t in tables
    ]
    if "editions" in tables:
        checks.append("count(*) <> max(edition) FROM store.editions")
    return any(scalar(connection, f"SELECT {check}") for check in checks)
