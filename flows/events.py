"""Handing the outbox's events to Prefect's server, where automations match them."""

import logging
from datetime import UTC
from typing import Any

from prefect import get_client
from prefect.events import Event as PrefectEvent
from prefect.runtime import flow_run

from flows.hosting.environment import events_wait_for_serve
from flows.hosting.prefect_api import unreachable
from tasks.ingest.intake import where_to_read
from tasks.publish.publishing import keep_journal, open_writer
from tasks.wording import counted
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from warehouse.events import Event, forget_events, unsent_events

log = logging.getLogger("fleetrisk")

_EVENTS_AT_ONCE = 200


def post_events(workspace: Workspace) -> None:
    """Posted, since Prefect's `emit_event` loses an event without a word. One that fails stays in the outbox."""
    with writer_lock(workspace):
        with open_writer(workspace) as connection:
            if not (events := unsent_events(connection)):
                return
        if events_wait_for_serve():
            log.info("Kept for the automations of `fleetrisk serve`: %s.", counted(len(events), "event"))
            return
        with open_writer(workspace) as connection, get_client(sync_client=True) as client:
            for first in range(0, len(events), _EVENTS_AT_ONCE):
                batch = events[first : first + _EVENTS_AT_ONCE]
                client.request("POST", "/events", json=[_for_prefect(workspace, event) for event in batch])
                forget_events(connection, batch)
        # Or a rebuild would send them again.
        keep_journal(workspace)


def unsent_events_warning(error: Exception) -> str:
    return f"Events were not sent, so no automation has seen them. The next run tries again. {unreachable(error)}"


def _for_prefect(workspace: Workspace, event: Event) -> dict[str, Any]:
    folder = workspace.root.name.encode(errors="replace").decode()
    kind, _, _ = event.name.partition(".")
    labels = {f"fleetrisk.{name}": value for name, value in {"workspace": folder, **event.labels}.items()}
    sender = {"prefect.resource.id": f"prefect.flow-run.{flow_run.id}", "prefect.resource.role": "flow-run"}
    # The reason may quote the file.
    withheld = {"reason": where_to_read(int(event.subject))} if event.name == "file.refused" else {}
    fields = {
        "id": event.event_id,
        "occurred": event.occurred_at.replace(tzinfo=UTC),
        "event": f"fleetrisk.{event.name}",
        "resource": {"prefect.resource.id": f"fleetrisk.{kind}.{folder}.{event.subject}", **labels},
        "related": [sender] if flow_run.id else [],
        "payload": {**event.payload, **withheld},
    }
    return PrefectEvent.model_validate(fields).model_dump(mode="json")
