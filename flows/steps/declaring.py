"""What every task shares: its options, how it passes data on, and how it fails without stopping the run."""

import logging
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from prefect.cache_policies import NO_CACHE
from prefect.states import Failed, State

from flows.scale_out import ClusterLostError

T = TypeVar("T")

log = logging.getLogger("fleetrisk")

# The UI shows each task's state. Prefect's lines on a good task, and its dump of a StepError, would bury ours.
_NOISE = ("state Completed", "result=StepError(")
logging.getLogger("prefect.task_runs").addFilter(
    lambda record: not any(words in record.getMessage() for words in _NOISE)
)

# Short, since the writer's lock is held meanwhile. A longer outage is for the next run, or for `serve`.
RETRY_SECONDS = [0.5, 1.5]


class Handle(Generic[T]):
    """A task's input or result, which Prefect follows from task to task but does not look into.

    Prefect walks every list and dataclass that a task is given, which takes seconds for a fleet.
    `quote` would stop that too, but drops the edge from the graph.
    """

    def __init__(self, value: T) -> None:
        self.value = value


class StepError(Exception):
    """A task failed, and the run goes on without it."""

    def __init__(self, reason: str, is_transient: bool = False) -> None:
        super().__init__(reason)
        self.is_transient = is_transient


def step(name: str, run_name: Callable[..., str] | None = None, *, retries: bool = False) -> dict[str, Any]:
    """The options of `@task`. Nothing is cached or kept: the warehouse knows what is already done."""
    options = {
        "name": name,
        "task_run_name": run_name or name,
        "cache_policy": NO_CACHE,
        "persist_result": False,
    }
    if not retries:
        return options
    return options | {
        "retries": len(RETRY_SECONDS),
        "retry_delay_seconds": RETRY_SECONDS,
        "retry_condition_fn": _is_transient,
    }


def failed(reason: str, *, is_transient: bool = False) -> State:
    """For a task to return. Raising would put a traceback in the log, for what is no fault of the code."""
    return Failed(message=reason, data=StepError(reason, is_transient))


def carry_on(state: State, *, warn: bool = False) -> State:
    """Goes on after a task that returned `failed`. Any other failure stops the run."""
    try:
        state.result()
    except StepError as error:
        if warn:
            log.warning("%s", error)
    return state


def _is_transient(_task: object, _task_run: object, state: State) -> bool:
    error = state.data.data if isinstance(state.data, State) else state.data
    return isinstance(error, ClusterLostError) or (isinstance(error, StepError) and error.is_transient)
