"""Telling people that a run failed, even when the warehouse or the settings are what failed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from schemas.errors import UsageError
from tasks.publish.notices.receivers import receivers_of
from tasks.publish.publishing import amending, send_notices
from tasks.results.notices.composing import failure_notice, queue_failure
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.run import WRITE_ERRORS, reason_of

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
        tell_of_failure(workspace, reason_of(error))
        raise


def tell_of_failure(workspace: Workspace, reason: str) -> None:
    if not _through_outbox(workspace, reason):
        _directly(workspace, reason)


def _through_outbox(workspace: Workspace, reason: str) -> bool:
    if not workspace.database.exists():
        return False
    try:
        with writer_lock(workspace):
            with amending(workspace) as connection:
                queue_failure(workspace, connection, reason)
            send_notices(workspace)
    except WRITE_ERRORS:
        return False
    return True


def _directly(workspace: Workspace, reason: str) -> None:
    occasion = workspace, date.today(), reason
    if occasion in _sent_directly:
        return
    notice = failure_notice(workspace, reason)
    failures = [failure for receiver in receivers_of(workspace) if (failure := receiver.send(notice))]
    for failure in failures:
        log.warning("The notice of this failure was not sent. %s", failure)
    if not failures:
        _sent_directly.add(occasion)
