"""A workspace's two deployments on a Prefect server, and their runs."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from hashlib import sha256
from socket import gethostname
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, Event
from prefect.states import Cancelled, Crashed, Pending, State
from prefect.types.entrypoint import EntrypointType

from fleetrisk import __version__
from flows.assess_workspace import assess_workspace
from flows.hosting.firing import schedule_for
from schemas.settings import Settings
from tasks.workspace.paths import Workspace
from warehouse.runs import STOPPED

EVENT = "fleetrisk.files.changed"

_MOST_FILES_NAMED = 50


class Deployments:
    def __init__(self, client: SyncPrefectClient, workspace: Workspace, *, is_shared: bool) -> None:
        """On a server that others share, the names also say which workspace."""
        self._client, self._workspace, self._is_shared = client, workspace, is_shared
        place = sha256(f"{gethostname()}:{workspace.root}".encode(errors="replace")).hexdigest()[:6]
        self.suffix = f"-{re.sub(r'[^A-Za-z0-9]+', '-', workspace.root.name)}-{place}" if is_shared else ""
        self.resource: Any = {"prefect.resource.id": f"fleetrisk.workspace{self.suffix}"}
        self._ids: dict[str, UUID] = {}
        self._renew_at = datetime.now(UTC)

    @property
    def is_schedule_running_out(self) -> bool:
        return datetime.now(UTC) > self._renew_at

    def apply(self, settings: Settings) -> None:
        nightly, renew_at = schedule_for(settings, datetime.now(UTC))
        trigger = DeploymentEventTrigger(
            name=f"Files changed{self.suffix}", expect={EVENT}, match=self.resource
        )
        self._deploy(
            "nightly", f'Assesses every case on the schedule "{settings.schedule}".', schedule=nightly
        )
        self._deploy(
            "inbox",
            f"Assesses every case on the event `{EVENT}`: a new file, or a changed case.",
            triggers=[trigger],
        )
        self._renew_at = renew_at

    def _deploy(self, cause: str, description: str, **when: Any) -> None:
        deployment: Any = RunnerDeployment.from_flow(
            assess_workspace,
            name=cause + self.suffix,
            description=description,
            version=__version__,
            parameters={"workspace": str(self._workspace.root), "cause": cause},
            entrypoint_type=EntrypointType.MODULE_PATH,
            **when,
        )
        self._ids[cause] = deployment.apply()

    def post_files_changed(self, files: Sequence[str]) -> None:
        # Posted, since Prefect's `emit_event` loses an event without a word.
        event = Event(event=EVENT, resource=self.resource, payload={"files": files[:_MOST_FILES_NAMED]})
        self._client.request("POST", "/events", json=[event.model_dump(mode="json")])

    def ask_for_run(self, cause: str) -> None:
        self._client.create_flow_run_from_deployment(self._ids[cause], tags=["catch-up"])

    def show_ready(self) -> None:
        """The UI calls a deployment ready for a minute after it is asked this way for its runs."""
        self._client.get_scheduled_flow_runs_for_deployments(list(self._ids.values()), datetime.now(UTC), 1)

    def claim_due_run(self) -> Any:
        """The oldest run that is due. Those that would repeat it are folded into it."""
        # This only reads. A write here would collide with the trigger's, which then backs off for seconds.
        criteria = {
            "deployment_id": {"any_": list(self._ids.values())},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "next_scheduled_start_time": {"before_": datetime.now(UTC)},
        }
        due = self._client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(criteria),
            sort=FlowRunSort.NEXT_SCHEDULED_START_TIME_ASC,
        )
        if not due:
            return None
        first, *others = due
        if self._client.set_flow_run_state(first.id, Pending()).status.value != "ACCEPT":
            return None
        for other in others:
            if other.parameters == first.parameters:
                folded: State = Cancelled(name="Folded", message=f"Flow run {first.id} does its work.")
                self._client.set_flow_run_state(other.id, folded, force=True)
        return first

    def is_cancelled(self, flow_run_id: UUID) -> bool:
        state = self._client.read_flow_run(flow_run_id).state
        return bool(state and (state.is_cancelling() or state.is_cancelled()))

    def close_unfinished_runs(self, only: UUID | None = None) -> None:
        """Prefect shows a killed run as running for ever."""
        criteria: dict[str, Any] = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
        if only:
            criteria["id"] = {"any_": [only]}
        elif self._is_shared:
            criteria["deployment_id"] = {"any_": list(self._ids.values())}
        for run in self._client.read_flow_runs(
            flow_filter=FlowFilter.model_validate({"name": {"any_": [assess_workspace.name]}}),
            flow_run_filter=FlowRunFilter.model_validate(criteria),
        ):
            is_cancelled = run.state and run.state.is_cancelling()
            ended: State = Cancelled() if is_cancelled else Crashed(message=STOPPED)
            self._client.set_flow_run_state(run.id, ended, force=True)
