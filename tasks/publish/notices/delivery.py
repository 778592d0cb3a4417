"""Sending what waits in the outbox. A notice is marked only after it has gone, so it may go twice."""

import logging
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from time import monotonic

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.publish.notices.receipts import Receipts, receipts_key
from tasks.publish.notices.receivers import VARIABLE, Receiver, Refusal, receivers_of
from tasks.wording import counted
from tasks.workspace.paths import Workspace
from warehouse.notices import PendingNotice, pending_notices, record_delivery

log = logging.getLogger("fleetrisk")

# The writer's turn is held meanwhile, so a receiver that hangs is not tried with every notice.
_PATIENCE_SECONDS = 5
_USES_VARIABLE = "notifies-from-environment"


@dataclass(frozen=True)
class Delivery:
    has_changed_outbox: bool
    warning: str | None
    """Of the notices that are still pending."""
    is_worth_retrying: bool


def deliver(workspace: Workspace, connection: DuckDBPyConnection, courier: "Courier") -> Delivery:
    out_of_sight = receivers_out_of_sight(workspace)
    changed, is_worth_retrying, sent, errors = False, False, 0, []
    for pending, reached, refusals in courier.send(pending_notices(connection)):
        error = " ".join(refusal.reason for refusal in refusals) or out_of_sight
        status = "pending" if error else "sent" if reached else "no receiver"
        if (status, reached, error) != ("pending", pending.reached, pending.error):
            record_delivery(connection, pending.notice_id, status, reached, error)
            changed = True
        sent += status == "sent"
        errors += [error] if error else []
        is_worth_retrying |= any(refusal.is_transient for refusal in refusals)
    if sent:
        log.info("Sent %s.", counted(sent, "notice"))
    return Delivery(changed, unsent_warning(len(errors), errors[-1]) if errors else None, is_worth_retrying)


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


class Courier:
    """Takes notices to the receivers, and remembers which attempts must not be repeated."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._wasted: defaultdict[tuple[Receiver, bool], float] = defaultdict(float)
        self._last_reason: dict[Receiver, str] = {}
        self._final: dict[tuple[Receiver, int], Refusal] = {}

    @cached_property
    def _receivers(self) -> list[Receiver]:
        return receivers_of(self._workspace)

    def send(
        self, outbox: Sequence[PendingNotice]
    ) -> Iterator[tuple[PendingNotice, list[str], list[Refusal]]]:
        """Each notice with its receipts, and why some lack it. Each receiver goes at its own pace, in order."""
        key = receipts_key(self._workspace)
        receipts = [Receipts(key, pending.reached) for pending in outbox]
        with ExitStack() as stack:
            attempts = []
            for receiver in self._receivers:
                lane = ThreadPoolExecutor(1)
                stack.callback(lane.shutdown, cancel_futures=True)
                attempts.append(
                    [lane.submit(self._try, receiver, *each) for each in zip(outbox, receipts, strict=True)]
                )
            for pending, own, *tried in zip(outbox, receipts, *attempts, strict=True):
                refusals = [refusal for attempt in tried if (refusal := attempt.result())]
                yield pending, list(own.tokens), refusals

    def _try(self, receiver: Receiver, pending: PendingNotice, receipts: Receipts) -> Refusal | None:
        if receiver.has_taken(receipts):
            return None
        if refusal := self._final.get((receiver, pending.notice_id)):
            return refusal
        # Old notices that wait for one dead recipient must not use up the time of new ones.
        purse = receiver, receiver.has_begun(receipts)
        if self._wasted[purse] > _PATIENCE_SECONDS:
            return Refusal(self._last_reason[receiver])
        start = monotonic()
        if refusal := receiver.send(pending.notice, receipts):
            purse = receiver, receiver.has_begun(receipts)
            self._wasted[purse] += 0 if refusal.is_about_notice else monotonic() - start
            self._last_reason[receiver] = refusal.reason
            if not refusal.is_transient:
                self._final[receiver, pending.notice_id] = refusal
        return refusal
