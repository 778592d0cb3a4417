"""The process in which `serve` makes its runs. It imports everything before the first file comes."""

import gc
import logging
import os
import sys
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from uuid import UUID

from flows.hosting.access import confined
from flows.hosting.child_process import Parent
from schemas.errors import InputError
from tasks.workspace.failure import Failure
from tasks.workspace.paths import Workspace

# A run imports these only when it needs them, and each takes up to a second.
_IMPORTED_LATE = ("tasks.ingest.readers.staging", "apprise")


class _ToParent(logging.Handler):
    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def emit(self, record: logging.LogRecord) -> None:
        self._parent.send({"level": record.levelno, "message": record.getMessage()})


def main(workspace: str) -> None:
    flow_run_ids: SimpleQueue[str] = SimpleQueue()
    # To end in the middle of a run is safe: it is what every kill does.
    parent = Parent(flow_run_ids.put, lambda: os._exit(0))
    import_module("flows.assess_workspace")
    for module in _IMPORTED_LATE:
        # The step that needs it reports the fault.
        with suppress(Exception):
            import_module(module)
    log = logging.getLogger("fleetrisk")
    log.setLevel(logging.INFO)
    log.addHandler(_ToParent(parent))
    log.propagate = False
    gc.freeze()
    parent.send({"failure": None})
    while True:
        failure = _run(workspace, UUID(flow_run_ids.get()))
        parent.send({"failure": asdict(failure) if failure else None})
        gc.collect()


def _run(workspace: str, flow_run_id: UUID) -> Failure | None:
    """Returns why it failed, if it did."""
    # Prefect is slow to import, and the process must watch its parent from the start.
    from prefect import get_client
    from prefect.exceptions import Abort
    from prefect.flow_engine import run_flow
    from prefect.states import Failed

    from flows.assess_workspace import assess_workspace
    from flows.hosting.prefect_api import api_errors_explained

    try:
        with api_errors_explained():
            with get_client(sync_client=True) as client:
                flow_run = client.read_flow_run(flow_run_id)
                try:
                    files = confined(Workspace(Path(workspace)), flow_run.parameters.get("files"))
                except InputError as error:
                    client.set_flow_run_state(flow_run_id, Failed(message=str(error)), force=True)
                    raise
            # Whoever can reach the API may start a run, but only of this workspace.
            flow_run.parameters |= {"workspace": workspace, "files": files}
            run_flow(assess_workspace, flow_run)
    except (Exception, Abort) as error:
        return Failure.of(error)
    return None


if __name__ == "__main__":
    main(sys.argv[1])
