"""The outbox of events, on which a team's automations hang."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from uuid import uuid4

from duckdb import DuckDBPyConnection

from warehouse.sql import insert, next_id, now


@dataclass(frozen=True)
class Event:
    name: str
    """The kind of subject and what befell it, such as `flag.opened`."""
    subject: str
    """Which flag, load or case."""
    labels: Mapping[str, str]
    payload: Mapping[str, Any]
    event_id: str = field(default_factory=lambda: str(uuid4()))
    """It stays the same however often the event is sent, so that a repeat can be known."""
    occurred_at: datetime = field(default_factory=now)


def queue_events(connection: DuckDBPyConnection, events: Sequence[Event]) -> None:
    if not events:
        return
    new_rows = [
        vars(event)
        | {"number": number, "labels": json.dumps(event.labels), "payload": json.dumps(event.payload)}
        for number, event in enumerate(events, next_id(connection, "unsent_events", "number"))
    ]
    insert(connection, "unsent_events", new_rows)


def unsent_events(connection: DuckDBPyConnection) -> list[Event]:
    found = connection.execute(
        "SELECT name, subject, labels, payload, event_id, occurred_at FROM store.unsent_events ORDER BY number"
    ).fetchall()
    return [
        Event(name, subject, json.loads(labels), json.loads(payload), event_id, occurred_at)
        for name, subject, labels, payload, event_id, occurred_at in found
    ]


def forget_events(connection: DuckDBPyConnection, sent: Sequence[Event]) -> None:
    ids = [event.event_id for event in sent]
    connection.execute("DELETE FROM store.unsent_events WHERE event_id IN (SELECT unnest(?))", [ids])
