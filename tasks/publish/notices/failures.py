"""Telling people that a run failed, even when the warehouse or the settings are what failed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from schemas.errors import UsageError
from tasks.publish.notices.receivers import receivers_of
from tasks.publish.publishing import amending, send_notices_or_warn
from tasks.results.notices.composing import failure_notice, queue_failure
from tasks.workspace.failure import WRITE_ERRORS, Failure
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")

_sent_directly: set[tuple[Workspace, date, str]] = set()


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
    occasion = workspace, date.today(), failure.identity
    if occasion in _sent_directly:
        return
    notice = failure_notice(workspace, failure.reason)
    refusals = [refusal for receiver in receivers_of(workspace) if (refusal := receiver.send(notice))]
    for refusal in refusals:
        log.warning("The notice of this failure was not sent. %s", refusal.reason)
    if not refusals:
        _sent_directly.add(occasion)
