"""The log of files."""

from dataclasses import asdict, dataclass, field, fields

from duckdb import DuckDBPyConnection

from warehouse.records import KINDS
from warehouse.sql import column, insert, now, rows, scalar

UNREAD_SOURCE = "source"
"""The `kind` of a refused load that stands for a query that could not be read."""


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

    @property
    def is_refused(self) -> bool:
        return self.status == "rejected"


@dataclass(frozen=True)
class Quarantined:
    """The rows of a load whose absence may lower a risk."""

    reports: int
    inspections: int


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
    replaced = """FROM store.loads LEFT JOIN store.source_loads USING (load_id)
        WHERE load_id > $1 AND status = 'loaded' AND (rows_replacing > 0 OR withdrawn > 0)"""
    return bool(scalar(connection, f"SELECT EXISTS ({replaced}) AND ({has_old})", load_id))


def read_load(connection: DuckDBPyConnection, load_id: int) -> Load:
    (load,) = _loads(connection, "load_id = ?", load_id)
    return load


def refused_in_run(connection: DuckDBPyConnection, run_id: int) -> list[Load]:
    return _loads(connection, "run_id = ? AND status = 'rejected'", run_id)


def refused_and_never_loaded(connection: DuckDBPyConnection) -> list[Load]:
    loaded = "SELECT sha256 FROM store.loads WHERE status = 'loaded'"
    return _loads(connection, f"status = 'rejected' AND NOT coalesce(sha256 IN ({loaded}), false)")


def archived_files(connection: DuckDBPyConnection) -> dict[str, str]:
    """The digest of each file that was archived, by its path in the workspace."""
    query = (
        "SELECT archived_as, sha256 FROM store.loads WHERE status <> 'rejected' AND archived_as IS NOT NULL"
    )
    return dict(connection.execute(f"{query} ORDER BY load_id").fetchall())


def digests_seen(connection: DuckDBPyConnection) -> list[str]:
    return column(connection, "SELECT DISTINCT sha256 FROM store.loads WHERE sha256 IS NOT NULL")


def loads_since_last_results(connection: DuckDBPyConnection) -> list[Load]:
    """This run's files, and those of runs that stopped short before it."""
    return _loads(
        connection,
        """run_id > (
            SELECT coalesce(max(run_id), 0) FROM store.runs
            WHERE status IN ('succeeded', 'partial') AND cause <> 'backfill'
        )""",
    )


def quarantined_of(connection: DuckDBPyConnection, load_id: int) -> Quarantined:
    query = """
        SELECT count(DISTINCT line) FILTER (kind = 'defects'), count(DISTINCT line) FILTER (kind = 'inspections')
        FROM store.problems WHERE load_id = ?"""
    (counts,) = connection.execute(query, [load_id]).fetchall()
    return Quarantined(*counts)


def _loads(connection: DuckDBPyConnection, condition: str, *parameters: object) -> list[Load]:
    names = ", ".join(each.name for each in fields(Load))
    query = f"SELECT {names} FROM store.loads WHERE {condition} ORDER BY load_id"
    return [Load(**row) for row in rows(connection, query, *parameters)]
