"""The loop of `serve`: announce new files, make the runs that are due, and make up for whatever was lost."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from threading import Event
from time import monotonic
from typing import Any

import httpx
from prefect.exceptions import ObjectNotFound

from flows.events import post_events
from flows.hosting.backoff import Backoff
from flows.hosting.catching_up import has_unsent_notices, run_owed
from flows.hosting.deployments import Deployments
from flows.hosting.prefect_api import unreachable
from flows.hosting.prefect_server import PrefectServer
from flows.hosting.watching import Watcher
from flows.hosting.worker import Worker
from schemas.errors import InputError
from schemas.settings import Settings
from tasks.publish.finishing import publish_everything
from tasks.publish.notices.failures import tell_of_failure
from tasks.publish.publishing import send_notices_or_warn
from tasks.wording import some_of
from tasks.workspace.failure import KILLED, Failure
from tasks.workspace.lock import is_being_written, was_left_unfinished
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")

_TICK_SECONDS = 0.25
_POLL_SECONDS = 1.0
_AUDIT_SECONDS = 5.0
_READY_SECONDS = 30.0
# After an event its run is looked for at every tick, for this long.
_EXPECTANT_SECONDS = 5.0
_STOPPING_SECONDS = 10.0


class ServeLoop:
    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        deployments: Deployments,
        server: PrefectServer | None,
        worker: Worker,
    ) -> None:
        self._workspace, self._settings, self._deployments = workspace, settings, deployments
        self._server, self._worker = server, worker
        self._watcher = Watcher(workspace)
        self._flow_run: Any = None
        self._news: list[str] = []
        self._next_poll = self._next_audit = self._next_ready = self._expectant_until = 0.0
        self._owed, self._untidy = Backoff(30, 3600), Backoff(5, 300)
        self._faults: dict[str, Backoff] = {}

    def run_until(self, stop: Event) -> None:
        try:
            self._guarded(self._start)
            self._guarded(self._post_events)
            while not stop.wait(_TICK_SECONDS):
                self._guarded(self._watch)
                has_ended = self._flow_run and self._worker.is_idle
                if has_ended or monotonic() >= self._next_poll or monotonic() < self._expectant_until:
                    self._next_poll = monotonic() + _POLL_SECONDS
                    self._guarded(self._dispatch)
                if monotonic() >= self._next_audit and not (
                    self._flow_run or is_being_written(self._workspace)
                ):
                    self._next_audit = monotonic() + _AUDIT_SECONDS
                    self._guarded(self._tidy)
                    self._guarded(self._audit)
        finally:
            log.info("Stopping…")
            self._guarded(self._stop)

    def _guarded(self, duty: Callable[[], None]) -> None:
        """No fault ends `serve`. One that lasts is told to people."""
        try:
            duty()
        except Exception as error:
            failure = Failure.of(error)
            if isinstance(error, httpx.HTTPError):
                failure = replace(failure, reason=unreachable(error))
            if duty.__name__ not in self._faults:
                log.error("%s", failure.reason)
            if self._faults.setdefault(duty.__name__, Backoff(60, 3600)).is_due(True):
                tell_of_failure(self._workspace, failure)
        else:
            self._faults.pop(duty.__name__, None)

    def _start(self) -> None:
        if cause := run_owed(self._workspace, self._settings):
            self._catch_up(cause)

    def _post_events(self) -> None:
        """Those of runs that were killed, or that were made while `serve` was down."""
        if self._workspace.database.exists() and not is_being_written(self._workspace):
            post_events(self._workspace)

    def _catch_up(self, cause: str) -> None:
        log.info(
            "Catching up: %s.",
            "a scheduled run was missed" if cause == "nightly" else "the results are behind the files",
        )
        self._deployments.ask_for_run(cause)

    def _watch(self) -> None:
        self._news = list(dict.fromkeys([*self._news, *self._watcher.news()]))
        # What comes during a run is folded into one run after it.
        if not self._news or self._flow_run:
            return
        self._deployments.post_files_changed(self._news)
        log.info("New or changed: %s", some_of(self._news))
        self._news, self._expectant_until = [], monotonic() + _EXPECTANT_SECONDS

    def _dispatch(self) -> None:
        if self._server:
            self._server.restart_if_dead()
        if self._flow_run and not self._worker.is_idle and self._worker.is_alive:
            with suppress(ObjectNotFound):
                if self._deployments.is_cancelled(self._flow_run.id):
                    self._worker.stop()
        elif self._flow_run:
            self._conclude()
        elif not self._worker.is_alive:
            self._replace_worker()
        elif self._worker.is_idle and (flow_run := self._deployments.claim_due_run()):
            log.info("Starting the %s run.", flow_run.parameters.get("cause", "manual"))
            self._flow_run, self._expectant_until = flow_run, 0.0
            self._worker.begin(flow_run.id)
        elif monotonic() >= max(self._next_ready, self._expectant_until):
            self._next_ready = monotonic() + _READY_SECONDS
            self._deployments.show_ready()

    def _conclude(self) -> None:
        flow_run, self._flow_run = self._flow_run, None
        failure = self._worker.failure if self._worker.is_alive else KILLED
        if failure:
            log.error("The run failed. %s", failure.reason)
            if not is_being_written(self._workspace):
                # The flow has told of it already, unless it was killed or never began.
                tell_of_failure(self._workspace, failure)
            self._deployments.close_unfinished_runs(flow_run.id)
        # A fresh process each night gives back the memory of the day's largest file.
        if flow_run.parameters.get("cause") == "nightly" and flow_run.auto_scheduled:
            self._replace_worker()

    def _replace_worker(self) -> None:
        self._worker.stop()
        self._worker = Worker(self._workspace)

    def _tidy(self) -> None:
        is_unfinished = was_left_unfinished(self._workspace)
        if not self._untidy.is_due(is_unfinished or has_unsent_notices(self._workspace)):
            return
        if is_unfinished:
            log.info("Publishing what an earlier run left.")
            publish_everything(self._workspace)
            self._post_events()
        else:
            send_notices_or_warn(self._workspace)

    def _audit(self) -> None:
        """A lost event, a failed run or a night slept through delays a run, and never loses it."""
        self._follow_settings()
        if self._deployments.is_schedule_running_out:
            self._deployments.apply(self._settings)
        cause = run_owed(self._workspace, self._settings)
        if self._owed.is_due(bool(cause)) and cause:
            # The server may have lost its database, and the deployments with it.
            self._deployments.apply(self._settings)
            self._catch_up(cause)

    def _follow_settings(self) -> None:
        try:
            settings = self._workspace.settings()
        except InputError:
            # The run that the edit triggers tells of the mistake, and the old schedule stands.
            return
        if (settings.schedule, settings.timezone) != (self._settings.schedule, self._settings.timezone):
            self._deployments.apply(settings)
            log.info('The schedule is now "%s".', settings.schedule)
        if (settings.require_password, settings.allowed_hosts) != (
            self._settings.require_password,
            self._settings.allowed_hosts,
        ):
            log.warning("require_password and allowed_hosts take effect when `serve` is started again.")
        self._settings = settings

    def _stop(self) -> None:
        if self._flow_run:
            self._worker.finish(_STOPPING_SECONDS)
        was_cut_short = self._flow_run and not self._worker.is_idle
        self._worker.stop()
        if was_cut_short:
            self._conclude_cut_short()

    def _conclude_cut_short(self) -> None:
        log.warning("The run at work was stopped. The next start makes it again.")
        if not is_being_written(self._workspace):
            tell_of_failure(self._workspace, KILLED)
        self._deployments.close_unfinished_runs(self._flow_run.id)
