"""A writer's turn at a workspace: wait, write, publish, tell people, write the report."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.publish.notices.delivery import deliver, remember_variable
from tasks.results.notices.composing import queue_failure
from tasks.workspace.lock import (
    unfinished_mark,
    writer_lock,
)
from tasks.workspace.paths import Workspace
from tasks.workspace.run import WRITE_ERRORS, reason_of
from warehouse.notices import pending_notices
from warehouse.published import publish
from warehouse.runs import STOPPED, fail_unfinished_runs
from warehouse.sql import transaction
from warehouse.writer import connect, restore

log = logging.getLogger("fleetrisk")


_DISK_ERRORS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


def _call(_name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


@contextmanager
def writing(workspace: Workspace, step: Callable[..., Any] = _call) -> Iterator[DuckDBPyConnection]:
    """The writer's connection. When it closes, what was committed is published, told and reported.

    A flow gives its `step`, to show those as tasks.
    """
    with writer_lock(workspace), _disk_errors_explained():
        connection = _open(workspace)
        try:
            unfinished_mark(workspace).touch()
            remember_variable(workspace)
            yield connection
        except BaseException:
            # Analysts should see that a run failed, but the first fault is the one to report.
            with suppress(*WRITE_ERRORS):
                if _close_and_publish(workspace, connection):
                    unfinished_mark(workspace).unlink()
            raise
        has_notices = bool(pending_notices(connection))
        is_published = step("Publish the warehouse", _close_and_publish, workspace, connection)
        if has_notices:
            step("Send notices", send_notices, workspace)
        step("Write the report", _write_report, workspace)
        if is_published:
            unfinished_mark(workspace).unlink()


@contextmanager
def amending(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """One transaction that changes no result, and so needs no new report."""
    with writer_lock(workspace):
        with _open(workspace) as connection:
            with transaction(connection):
                yield connection
            connection.execute("CHECKPOINT")
        publish(workspace.database, workspace.published)


def send_notices(workspace: Workspace) -> None:
    with writer_lock(workspace):
        with _open(workspace) as connection:
            changed = deliver(workspace, connection)
            connection.execute("CHECKPOINT")
        if changed:
            publish(workspace.database, workspace.published)


@contextmanager
def _disk_errors_explained() -> Iterator[None]:
    try:
        yield
    except (*_DISK_ERRORS, OSError) as error:
        raise InputError(
            f"The workspace cannot be written: {error}\nCheck the room on the disk and the folder's permissions, "
            "and run again. Files that were not stored are still in the inbox, and warehouse.duckdb is whole."
        ) from error


def _open(workspace: Workspace) -> DuckDBPyConnection:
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
            if any(run["cause"] != "backfill" for run in fail_unfinished_runs(connection)):
                queue_failure(workspace, connection, STOPPED)
    except BaseException:
        connection.close()
        raise
    return connection


def _close_and_publish(workspace: Workspace, connection: DuckDBPyConnection) -> bool:
    with connection:
        connection.execute("CHECKPOINT")
    if not (is_published := publish(workspace.database, workspace.published)):
        log.warning(
            "warehouse.duckdb is open in another program and still shows the earlier results. "
            "Close it there; `serve` or the next run publishes these."
        )
    return is_published


def _write_report(workspace: Workspace) -> None:
    """The results stand without it."""
    try:
        # It draws charts, which `status` need not wait to import.
        from tasks.publish.report.pages import write_report

        write_report(workspace)
    except Exception as error:
        log.warning("The report could not be written, and is out of date. %s", reason_of(error))
