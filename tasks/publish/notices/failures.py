"""Telling people that a run failed, even when the warehouse or the settings are what failed."""

import logging
import secrets
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import date

from schemas.errors import UsageError
from tasks.publish.notices.receipts import Receipts, receipts_key
from tasks.publish.notices.receivers import receivers_of
from tasks.publish.publishing import amending, send_notices_or_warn
from tasks.results.notices.composing import failure_notice, queue_failure
from tasks.workspace.failure import WRITE_ERRORS, Failure
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")

_MOST_TOKENS = 2_000
_KEY_OF_THIS_PROCESS = secrets.token_bytes(32)
_told: defaultdict[Workspace, dict[str, None]] = defaultdict(dict)


@contextmanager
def notify_on_failure(workspace: Workspace) -> Iterator[None]:
    """May be nested: the same failure is told once."""
    try:
        yield
    except (UsageError, KeyboardInterrupt):
        # Whoever typed the command is there to see these.
        raise
    except BaseException as error:
        tell_of_failure(workspace, Failure.of(error))
        raise


def tell_of_failure(workspace: Workspace, failure: Failure) -> None:
    if not _through_outbox(workspace, failure):
        _directly(workspace, failure)


def _through_outbox(workspace: Workspace, failure: Failure) -> bool:
    if not workspace.database.exists():
        return False
    try:
        with writer_lock(workspace):
            with amending(workspace) as connection:
                queue_failure(workspace, connection, failure)
            send_notices_or_warn(workspace)
    except WRITE_ERRORS:
        return False
    return True


def _directly(workspace: Workspace, failure: Failure) -> None:
    """Each receiver hears once a day. That is remembered in a file too, if the disk allows."""
    memory, key, tokens = workspace.state / "told-directly", _KEY_OF_THIS_PROCESS, _told[workspace]
    with suppress(OSError):
        workspace.state.mkdir(exist_ok=True)
        key = receipts_key(workspace)
        tokens.update(dict.fromkeys(memory.read_text("ascii", "replace").split()))
    receipts = Receipts(key + repr((date.today(), failure.identity)).encode(), tokens)
    notice = failure_notice(workspace, failure.reason)
    receivers = receivers_of(workspace)
    with ThreadPoolExecutor(len(receivers) or 1) as lanes:
        for refusal in filter(None, lanes.map(lambda each: each.send(notice, receipts), receivers)):
            log.warning("The notice of this failure was not sent. %s", refusal.reason)
    tokens.update(dict.fromkeys(receipts.tokens))
    if tokens:
        with suppress(OSError):
            memory.write_text("\n".join(list(tokens)[-_MOST_TOKENS:]), "ascii", "replace")
