"""The steps of a run, as Prefect tasks."""

import logging
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE

P = ParamSpec("P")
T = TypeVar("T")

# The UI shows each task's state, and a line for each would bury what the steps have to say.
logging.getLogger("prefect.task_runs").addFilter(lambda record: "state Completed" not in record.getMessage())


def step(name: str, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls a plain function as a named task.

    Prefect would hash and walk a task's arguments and result, which here are connections and large
    arrays, so they go round it.
    """
    results = []

    def call() -> None:
        results.append(function(*args, **kwargs))

    task(name=name, task_run_name=lambda: name, cache_policy=NO_CACHE, persist_result=False)(call)()
    return results[0]
