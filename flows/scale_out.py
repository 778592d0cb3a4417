"""Where cases are assessed: in this process, or on Dask workers through prefect-dask.

Workers get each case's text and arrays, and send its results back. They need no shared disk, no
warehouse and no way to Prefect's server.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from time import monotonic, sleep
from typing import Any

from fleetrisk import __version__
from schemas.errors import InputError
from schemas.settings import Settings
from tasks.assess.batch import assess_jobs, installed_version
from tasks.assess.case import CaseResult
from tasks.evidence.jobs import CaseJob
from tasks.workspace.budget import Budget
from tasks.workspace.progress import Progress

Assess = Callable[[Sequence[CaseJob]], list[CaseResult]]

# Enough that a slow batch does not leave the other workers idle for long.
_BATCHES_PER_WORKER = 4
_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 60
_POLL_SECONDS = 0.1

_REMEDY = "The records are stored: mend this, or remove `dask` from fleetrisk.toml, and run again."


class ClusterLostError(InputError):
    """The scheduler does not answer, as while it restarts. The work can be asked for again."""


@contextmanager
def assessor(settings: Settings) -> Iterator[Assess]:
    """Gives the function that assesses jobs. A cluster is reached only once there is work for it."""
    budget = Budget.of(settings)
    if not settings.dask:
        yield partial(assess_jobs, budget=budget)
        return
    with ExitStack() as stack:
        connect = cache(partial(_connect, stack, settings.dask))

        def assess(jobs: Sequence[CaseJob]) -> list[CaseResult]:
            try:
                return _assess_on_dask(connect, jobs, budget)
            except ClusterLostError:
                connect.cache_clear()
                raise

        yield assess


def _connect(stack: ExitStack, setting: int | str) -> Any:
    try:
        # Slow to import, and an extra.
        from prefect_dask import DaskTaskRunner
    except ImportError as error:
        raise InputError(
            f'fleetrisk.toml, dask: the extra is not installed. In the checkout, run pip install ".[dask]". {_REMEDY}'
        ) from error
    client_options = {"timeout": _CONNECT_SECONDS, "set_as_default": False}
    if isinstance(setting, str):
        runner = DaskTaskRunner(address=setting, client_kwargs=client_options)
    else:
        cluster = {
            "n_workers": setting,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": None,
        }
        cluster["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        runner = DaskTaskRunner(cluster_kwargs=cluster, client_kwargs=client_options)
    try:
        return stack.enter_context(runner).client
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterLostError(
            f"fleetrisk.toml, dask: no scheduler answers at {setting} ({error}). {_REMEDY}"
        ) from error


def _assess_on_dask(connect: Callable[[], Any], jobs: Sequence[CaseJob], budget: Budget) -> list[CaseResult]:
    if not jobs:
        return []
    client = connect()
    batches = min(len(jobs), _BATCHES_PER_WORKER * _wait_for_workers(client))
    _require_our_release(client)
    # Dask gives a dead worker's batches to the others.
    futures = [
        client.submit(assess_jobs, tuple(jobs[n::batches]), budget, pure=False) for n in range(batches)
    ]
    progress = Progress()
    while (done := sum(future.done() for future in futures)) < batches:
        progress.tell(f"Assessed {done} of {batches} batches of cases on Dask")
        _wait_for_workers(client)
        sleep(_POLL_SECONDS)
    try:
        results = client.gather(futures)
    except Exception as error:
        # Dask cancels the batches of a scheduler that is gone.
        kind = ClusterLostError if any(future.cancelled() for future in futures) else InputError
        raise kind(f"fleetrisk.toml, dask: the workers could not finish ({error!r}). {_REMEDY}") from error
    return [results[n % batches][n // batches] for n in range(len(jobs))]


def _wait_for_workers(client: Any) -> int:
    give_up = monotonic() + _NO_WORKER_SECONDS
    while monotonic() < give_up:
        try:
            if workers := len(client.nthreads()):
                return workers
        except Exception as error:
            raise ClusterLostError(
                f"fleetrisk.toml, dask: the scheduler was lost ({error!r}). {_REMEDY}"
            ) from error
        sleep(_POLL_SECONDS)
    raise InputError(f"fleetrisk.toml, dask: the cluster had no worker for {_NO_WORKER_SECONDS} s. {_REMEDY}")


def _require_our_release(client: Any) -> None:
    """A run records one version, so every worker must have it."""
    for worker, version in client.run(installed_version, on_error="return").items():
        if version != __version__ and not isinstance(version, OSError):
            raise InputError(
                f"fleetrisk.toml, dask: worker {worker} does not have fleetrisk {__version__} ({version}). "
                f"Install it there, and start the worker from a folder with no tasks.py or schemas.py. {_REMEDY}"
            )
