"""The process that makes the runs of `serve`, as its parent sees it.

Prefect's own runner would start Python anew, seconds each time.
"""

import logging
import os
from threading import Event, Thread
from uuid import UUID

from flows.hosting.child_process import Child
from flows.hosting.environment import prefect_home
from tasks.workspace.failure import Failure
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")

_STOP_SECONDS = 5


class Worker:
    def __init__(self, workspace: Workspace) -> None:
        self._child = Child(
            "flows.hosting.worker_process", workspace.root, folder=prefect_home(workspace), env=os.environ
        )
        self._idle = Event()
        self.failure: Failure | None = None
        """Why its last run failed."""
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        for said in self._child.messages():
            if "message" in said:
                log.log(said["level"], "%s", said["message"])
            else:
                self.failure = Failure(**said["failure"]) if said["failure"] else None
                self._idle.set()

    @property
    def is_alive(self) -> bool:
        return self._child.is_alive

    @property
    def is_idle(self) -> bool:
        return self._idle.is_set() and self.is_alive

    def begin(self, flow_run_id: UUID) -> None:
        self._idle.clear()
        self._child.send(str(flow_run_id))

    def finish(self, patience_seconds: float) -> None:
        if self.is_alive:
            self._idle.wait(patience_seconds)

    def stop(self) -> None:
        self._child.stop(_STOP_SECONDS)
