"""Sending what waits in the outbox. A notice is marked only after it has gone, so it may go twice."""

import logging
import os
import secrets
from collections import defaultdict
from time import monotonic

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.publish.notices.receivers import VARIABLE, Receiver, receivers_of
from tasks.wording import counted
from tasks.workspace.paths import Workspace
from warehouse.notices import Notice, pending_notices, record_delivery
from warehouse.sql import Row

log = logging.getLogger("fleetrisk")

# The writer's turn is held meanwhile, so a receiver that hangs is not tried with every notice.
_PATIENCE_SECONDS = 5
_USES_VARIABLE = "notifies-from-environment"


def deliver(workspace: Workspace, connection: DuckDBPyConnection) -> bool:
    """True if the outbox changed."""
    if not (notices := pending_notices(connection)):
        return False
    courier, out_of_sight = _Courier(workspace), receivers_out_of_sight(workspace)
    changed, sent, errors = False, 0, []
    for notice in notices:
        reached, failures = courier.send(notice)
        error = " ".join(failures) or out_of_sight
        status = "pending" if error else "sent" if reached else "no receiver"
        if (status, reached, error) != ("pending", notice["reached"], notice["error"]):
            record_delivery(connection, notice["notice_id"], status, reached, error)
            changed = True
        sent += status == "sent"
        errors += [error] if error else []
    if sent:
        log.info("Sent %s.", counted(sent, "notice"))
    if errors:
        log.warning("%s", unsent_warning(len(errors), errors[-1]))
    return changed


def unsent_warning(count: int, error: str | None) -> str:
    return (
        f"Not yet sent: {counted(count, 'notice')}. {error or ''} Each run tries again, and so does `serve`."
    )


def remember_variable(workspace: Workspace) -> None:
    """Notes that some receivers come from the environment.

    A flag opens only once. If it opens in a run by hand, from a shell without the service's secrets,
    its notice must wait for a run that has them.
    """
    if os.environ.get(VARIABLE):
        (workspace.state / _USES_VARIABLE).touch()


def receivers_out_of_sight(workspace: Workspace) -> str | None:
    """Why this process may not know every receiver."""
    if not os.environ.get(VARIABLE) and (workspace.state / _USES_VARIABLE).exists():
        return (
            f"Earlier runs had {VARIABLE} set, and the last one did not. "
            f"If it is no longer used, delete .fleetrisk/{_USES_VARIABLE}."
        )
    try:
        workspace.settings()
    except InputError:
        return None if receivers_of(workspace) else "fleetrisk.toml cannot be read."
    return None


class _Courier:
    def __init__(self, workspace: Workspace) -> None:
        key_file = workspace.state / "notices.key"
        if not key_file.exists():
            key_file.write_bytes(secrets.token_bytes(32))
        key = key_file.read_bytes()
        self._receivers = {receiver.token(key): receiver for receiver in receivers_of(workspace)}
        self._wasted: defaultdict[Receiver, float] = defaultdict(float)
        self._failures: dict[Receiver, str] = {}

    def send(self, row: Row) -> tuple[list[str], list[str]]:
        """The receivers that now have the notice, and why the others do not."""
        notice = Notice(row["kind"], row["severity"], row["title"], row["body"])
        reached, failures = list(row["reached"]), []
        for token, receiver in self._receivers.items():
            if token in reached:
                continue
            if failure := self._try(receiver, notice):
                failures.append(failure)
            else:
                reached.append(token)
        return reached, failures

    def _try(self, receiver: Receiver, notice: Notice) -> str | None:
        if self._wasted[receiver] > _PATIENCE_SECONDS:
            return self._failures[receiver]
        start = monotonic()
        if failure := receiver.send(notice):
            self._wasted[receiver] += monotonic() - start
            self._failures[receiver] = failure
        return failure
