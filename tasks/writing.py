"""A writer's turn at a workspace: wait, write, publish."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import duckdb
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.workspace import Workspace
from warehouse.published import publish
from warehouse.runs import fail_unfinished_runs
from warehouse.writer import connect, restore, writers_turn

log = logging.getLogger("fleetrisk")


def turn_at(workspace: Workspace) -> AbstractContextManager[None]:
    return writers_turn(
        workspace.state, lambda: log.warning("Another run is at work here; waiting for it to end.")
    )


@contextmanager
def writing(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """The writer's connection. What is committed through it is published when it closes."""
    with turn_at(workspace):
        restore(workspace.database, workspace.published)
        try:
            connection = connect(workspace.database)
        except duckdb.IOException as error:
            raise InputError(
                f"The warehouse cannot be opened: {error}\nClose any program that has {workspace.database} "
                "open (analysts should open warehouse.duckdb), and check that the disk has room."
            ) from error
        try:
            fail_unfinished_runs(connection)
            yield connection
        except BaseException:
            # Analysts should see that a run failed, but the first fault is the one to report.
            with suppress(duckdb.Error, OSError):
                _close_and_publish(workspace, connection)
            raise
        _close_and_publish(workspace, connection)


def _close_and_publish(workspace: Workspace, connection: DuckDBPyConnection) -> None:
    with connection:
        connection.execute("CHECKPOINT")
    if not publish(workspace.database, workspace.published):
        log.warning(
            "warehouse.duckdb is open in another program and still shows the earlier results. "
            "Close it there; the next run publishes these."
        )
