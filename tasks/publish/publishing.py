"""Writing to a workspace's warehouse, and publishing what was written. The caller holds the writer's lock."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.publish.notices.delivery import Courier, Delivery, deliver, remember_variable
from tasks.results.notices.composing import queue_failure
from tasks.workspace.failure import KILLED, WRITE_ERRORS
from tasks.workspace.lock import unfinished_mark, writer_lock
from tasks.workspace.paths import Workspace
from warehouse.events import unsent_events
from warehouse.notices import pending_notices
from warehouse.published import publish
from warehouse.runs import fail_unfinished_runs
from warehouse.sql import transaction
from warehouse.writer import connect, restore

log = logging.getLogger("fleetrisk")

_DISK_ERRORS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


@dataclass(frozen=True)
class Publication:
    is_published: bool
    """False if a reader holds the earlier copy, as on Windows."""
    has_notices: bool
    has_events: bool


@contextmanager
def writing(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """The writer's connection. It publishes nothing: the workspace is unfinished until `mark_finished`."""
    with writer_lock(workspace), _disk_errors_explained(), open_writer(workspace) as connection:
        unfinished_mark(workspace).touch()
        remember_variable(workspace)
        yield connection


def publish_warehouse(workspace: Workspace) -> Publication:
    """Replaces the analysts' copy with all that is committed."""
    with writer_lock(workspace), _disk_errors_explained():
        with open_writer(workspace) as connection:
            has_notices, has_events = bool(pending_notices(connection)), bool(unsent_events(connection))
            connection.execute("CHECKPOINT")
        if not (is_published := publish(workspace.database, workspace.published)):
            log.warning(
                "warehouse.duckdb is open in another program and still shows the earlier results. "
                "Close it there; `serve` or the next run publishes these."
            )
    return Publication(is_published, has_notices, has_events)


def mark_finished(workspace: Workspace, publication: Publication) -> None:
    """Until this, `status` warns, and `serve` takes up what a killed writer left."""
    if publication.is_published:
        unfinished_mark(workspace).unlink(missing_ok=True)


@contextmanager
def publish_on_failure(workspace: Workspace) -> Iterator[None]:
    """Lets analysts see that a run failed, and what it had stored by then."""
    try:
        yield
    except BaseException:
        # The first fault is the one to report.
        with suppress(*WRITE_ERRORS):
            if unfinished_mark(workspace).exists():
                mark_finished(workspace, publish_warehouse(workspace))
        raise


@contextmanager
def amending(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """One transaction, in both copies, that changes no result and so needs no new report."""
    with writer_lock(workspace):
        with open_writer(workspace) as connection, transaction(connection):
            yield connection
        publish_warehouse(workspace)


def send_notices(workspace: Workspace, courier: Courier | None = None) -> Delivery:
    """To try again at once, give the same courier: it repeats nothing that may have arrived."""
    with writer_lock(workspace), _disk_errors_explained():
        with open_writer(workspace) as connection:
            delivery = deliver(workspace, connection, courier or Courier(workspace))
            connection.execute("CHECKPOINT")
        if delivery.has_changed_outbox:
            publish(workspace.database, workspace.published)
    return delivery


def send_notices_or_warn(workspace: Workspace) -> None:
    if warning := send_notices(workspace).warning:
        log.warning("%s", warning)


def open_writer(workspace: Workspace) -> DuckDBPyConnection:
    """Opens the writer's database, and marks as failed any run that was killed."""
    restore(workspace.database, workspace.published)
    try:
        connection = connect(workspace.database)
    except duckdb.IOException as error:
        raise InputError(
            f"The warehouse cannot be opened: {error}\nClose any program that has {workspace.database} "
            "open (analysts should open warehouse.duckdb), and check that the disk has room."
        ) from error
    try:
        with transaction(connection):
            if any(cause != "backfill" for cause in fail_unfinished_runs(connection)):
                queue_failure(workspace, connection, KILLED)
    except BaseException:
        connection.close()
        raise
    return connection


@contextmanager
def _disk_errors_explained() -> Iterator[None]:
    try:
        yield
    except (*_DISK_ERRORS, OSError) as error:
        raise InputError(
            f"The workspace cannot be written: {error}\nCheck the room on the disk and the folder's permissions, "
            "and run again. Files that were not stored are still in the inbox, and warehouse.duckdb is whole."
        ) from error
