"""A writer's turn at a workspace: wait, write, publish, tell people, write the report."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.notices.composing import queue_failure
from tasks.notices.delivery import deliver, remember_variable
from tasks.workspace import Workspace
from warehouse.notices import pending_notices
from warehouse.published import publish
from warehouse.runs import STOPPED, fail_unfinished_runs
from warehouse.sql import transaction
from warehouse.writer import connect, restore, writers_turn

log = logging.getLogger("fleetrisk")

WRITE_ERRORS = (InputError, duckdb.Error, OSError)

_DISK_ERRORS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


class _TurnTakenError(Exception):
    pass


def turn_at(workspace: Workspace) -> AbstractContextManager[None]:
    return writers_turn(
        workspace.state, lambda: log.warning("Another run is at work here; waiting for it to end.")
    )


def is_being_written(workspace: Workspace) -> bool:
    def give_up() -> None:
        raise _TurnTakenError

    try:
        with writers_turn(workspace.state, give_up):
            return False
    except _TurnTakenError:
        return True
    except OSError:
        # An analyst may have no right to the lock.
        return False


def was_left_unfinished(workspace: Workspace) -> bool:
    """Whether the last writer was killed or could not publish, so that the published copy may be behind."""
    return _unfinished(workspace).exists() and not is_being_written(workspace)


def _unfinished(workspace: Workspace) -> Path:
    return workspace.state / "unfinished"


def _call(_name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


@contextmanager
def writing(workspace: Workspace, step: Callable[..., Any] = _call) -> Iterator[DuckDBPyConnection]:
    """The writer's connection. When it closes, what was committed is published, told and reported.

    A flow gives its `step`, to show those as tasks.
    """
    with turn_at(workspace), _disk_errors_explained():
        connection = _open(workspace)
        try:
            _unfinished(workspace).touch()
            remember_variable(workspace)
            yield connection
        except BaseException:
            # Analysts should see that a run failed, but the first fault is the one to report.
            with suppress(*WRITE_ERRORS):
                if _close_and_publish(workspace, connection):
                    _unfinished(workspace).unlink()
            raise
        has_notices = bool(pending_notices(connection))
        is_published = step("Publish the warehouse", _close_and_publish, workspace, connection)
        if has_notices:
            step("Send notices", send_notices, workspace)
        step("Write the report", _write_report, workspace)
        if is_published:
            _unfinished(workspace).unlink()


@contextmanager
def amending(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """One transaction that changes no result, and so needs no new report."""
    with turn_at(workspace):
        with _open(workspace) as connection:
            with transaction(connection):
                yield connection
            connection.execute("CHECKPOINT")
        publish(workspace.database, workspace.published)


def send_notices(workspace: Workspace) -> None:
    with turn_at(workspace):
        with _open(workspace) as connection:
            changed = deliver(workspace, connection)
            connection.execute("CHECKPOINT")
        if changed:
            publish(workspace.database, workspace.published)


def reason_of(error: BaseException) -> str:
    """Why a run failed, for people."""
    if not isinstance(error, Exception):
        return STOPPED
    return str(error) if isinstance(error, WRITE_ERRORS) else f"fleetrisk failed: {error!r}"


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
        from tasks.report.writing import write_report

        write_report(workspace)
    except Exception as error:
        log.warning("The report could not be written, and is out of date. %s", reason_of(error))
