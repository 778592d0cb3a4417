"""A run's beginning and end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date

import duckdb
from duckdb import DuckDBPyConnection

from fleetrisk import __version__
from schemas.errors import UsageError
from schemas.settings import Settings
from tasks.workspace.failure import reason_of
from tasks.workspace.paths import Workspace
from warehouse.runs import finish_run, is_running, start_run


@dataclass(frozen=True)
class Run:
    workspace: Workspace
    settings: Settings
    connection: DuckDBPyConnection
    run_id: int
    as_of: date
    cause: str
    only_cases: Sequence[str]
    """Empty for all of them."""


@dataclass(frozen=True)
class RunSummary:
    run_id: int
    as_of: date
    levels: dict[str, str] = field(default_factory=dict)
    """The level of each case that the run assessed."""
    refused_files: list[str] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """False if a file was refused or a case could not be assessed."""
        return not self.refused_files and "error" not in self.levels.values()


def date_to_assess(as_of: date | None, settings: Settings) -> date:
    today = settings.today()
    if as_of and as_of > today:
        raise UsageError(
            f"{as_of} is in the future. For a what-if, use `fleetrisk assess CASE --as-of {as_of}`."
        )
    return as_of or today


@contextmanager
def running(
    workspace: Workspace,
    settings: Settings,
    connection: DuckDBPyConnection,
    as_of: date,
    cause: str,
    only_cases: Sequence[str] = (),
) -> Iterator[Run]:
    """Logs a run, and logs it as failed if anything stops it."""
    run_id = start_run(connection, as_of, cause, __version__, not only_cases)
    try:
        yield Run(workspace, settings, connection, run_id, as_of, cause, only_cases)
    except BaseException as error:
        with suppress(duckdb.Error):
            # A run whose results are committed did not fail, whatever stops it afterwards.
            if is_running(connection, run_id):
                finish_run(connection, run_id, "failed", error=reason_of(error))
        raise
