"""Seconds from a defect report landing in the inbox to its flag in the published warehouse, under `serve`."""

import time
from collections.abc import Sequence
from pathlib import Path

from flows.hosting.catching_up import run_owed
from tasks.ingest.inbox import fingerprint
from tasks.workspace.lock import is_being_written
from tasks.workspace.paths import Workspace
from tests.service import Process
from warehouse.published import open_published
from warehouse.sql import scalar

# Prefect's server is still filing the last run's logs and events.
_REST_SECONDS = 5


def file_to_flag(workspace: Path, reports: Sequence[str]) -> list[float]:
    """Serves a workspace, lets it catch up, and times each of `reports`, the texts of CSV files.

    The clock stops when the published copy holds the run that took the file in. It is an error if that
    run changed no flag.
    """
    space, seconds = Workspace.at(workspace), []
    with Process("serve", "--port", 0, "--workspace", space.root) as service:
        service.until_said("Ctrl-C stops")
        for number, text in enumerate(reports):
            _until_at_rest(service, space)
            name = f"benchmark-{time.time_ns()}-{number}.csv"
            start = time.monotonic()
            (space.inbox / name).write_text(text, "utf-8")
            run_id, published_at = _until_published(service, space, name)
            seconds.append(published_at - start)
            if not _ask(space, "SELECT count(*) FROM flag_events WHERE run_id = ?", run_id):
                raise RuntimeError(f"Report {number + 1} changed no flag.\n{service.log}")
    return seconds


def _until_at_rest(service: Process, space: Workspace) -> None:
    def is_at_rest() -> bool:
        before = service.log
        time.sleep(_REST_SECONDS)
        return service.log == before and not (is_being_written(space) or run_owed(space, space.settings()))

    service.until(is_at_rest)


def _until_published(service: Process, space: Workspace, file: str) -> tuple[int, float]:
    query = "SELECT max(run_id) FROM runs JOIN store.loads USING (run_id) WHERE file = ? AND runs.status <> 'failed'"
    seen = None
    while True:
        seen = service.until(
            lambda old=seen: (new := fingerprint(space.published)) != old and new, every=0.05
        )
        published_at = time.monotonic()
        if run_id := _ask(space, query, file):
            return run_id, published_at


def _ask(space: Workspace, query: str, parameter: object) -> int:
    with open_published(space.published) as connection:
        return scalar(connection, query, parameter)
