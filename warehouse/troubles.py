"""The troubles that people have been told of and that still last, so that each is told once."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

from duckdb import DuckDBPyConnection

from warehouse.sql import insert

Kind = Literal["archive", "case", "held", "run", "snapshot", "stale", "unreadable", "unseen"] | str
"""Or one of a case's own, such as the overdue units of one of its plans."""


@dataclass(frozen=True)
class Trouble:
    detail: str
    """For people. The same trouble may name another date or count each night."""
    identity: str | None = None
    """Tells it from another trouble of the same subject. Without one, it is whichever is already known."""

    def differs_from(self, other: "Trouble") -> bool:
        return None not in (self.identity, other.identity) and self.identity != other.identity


def trouble_details(connection: DuckDBPyConnection, kind: Kind) -> dict[str, str]:
    """By subject. It also reads a published copy that no run has upgraded yet."""
    query = "SELECT subject, detail FROM store.troubles WHERE kind = ? ORDER BY subject"
    return dict(connection.execute(query, [kind]).fetchall())


def set_troubles(connection: DuckDBPyConnection, kind: Kind, present: Mapping[str, Trouble]) -> list[str]:
    """Replaces the troubles of a kind, and returns the subjects that are news."""
    query = "SELECT subject, detail, identity FROM store.troubles WHERE kind = ?"
    known = {subject: Trouble(*rest) for subject, *rest in connection.execute(query, [kind]).fetchall()}
    kept = {
        subject: replace(trouble, identity=trouble.identity or known.get(subject, trouble).identity)
        for subject, trouble in present.items()
    }
    if kept != known:
        connection.execute("DELETE FROM store.troubles WHERE kind = ?", [kind])
        insert(connection, "troubles", [{"kind": kind, "subject": s} | asdict(t) for s, t in kept.items()])
    return [s for s, trouble in present.items() if s not in known or trouble.differs_from(known[s])]
