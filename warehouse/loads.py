"""The log of files."""

from dataclasses import asdict, dataclass, field

from duckdb import DuckDBPyConnection

from warehouse.records import KINDS
from warehouse.sql import insert, now, scalar


@dataclass(frozen=True)
class Load:
    load_id: int
    run_id: int
    file: str
    sha256: str | None
    status: str = "loaded"
    kind: str | None = None
    rows_read: int = 0
    rows_accepted: int = 0
    rows_quarantined: int = 0
    rows_passed_over: int = 0
    rows_replacing: int = 0
    messages: list[str] = field(default_factory=list)
    archived_as: str | None = None


def record_load(connection: DuckDBPyConnection, load: Load) -> None:
    insert(connection, "loads", [asdict(load) | {"loaded_at": now()}])


def earlier_load(connection: DuckDBPyConnection, sha256: str) -> int | None:
    query = "SELECT min(load_id) FROM store.loads WHERE sha256 = ? AND status = 'loaded'"
    found: int | None = scalar(connection, query, sha256)
    return found


def had_doubts(connection: DuckDBPyConnection, load_id: int) -> bool:
    """Whether a load had anything to say, which a setting might have changed."""
    query = "SELECT rows_quarantined > 0 OR len(messages) > 0 FROM store.loads WHERE load_id = ?"
    return bool(scalar(connection, query, load_id))


def was_changed_since(connection: DuckDBPyConnection, load_id: int) -> bool:
    """Whether some of a load's records are not current, and a later load has replaced any."""
    has_old = " OR ".join(
        f"EXISTS (FROM store.{kind} WHERE load_id = $1 AND NOT is_current)" for kind in KINDS
    )
    replaced = "FROM store.loads WHERE load_id > $1 AND status = 'loaded' AND rows_replacing > 0"
    return bool(scalar(connection, f"SELECT EXISTS ({replaced}) AND ({has_old})", load_id))
