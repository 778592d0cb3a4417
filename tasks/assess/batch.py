"""Preparing and assessing a run's cases, each within its budget."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from duckdb import DuckDBPyConnection

from fleetrisk import __version__
from schemas.errors import InputError
from tasks.assess import isolation
from tasks.assess.case import CaseResult, assess, failed
from tasks.evidence.jobs import CaseJob, prepare
from tasks.evidence.records import Records
from tasks.workspace.budget import Budget, OverBudgetError, within
from tasks.workspace.case_files import CaseSource
from tasks.workspace.progress import Progress


def prepare_jobs(
    sources: Sequence[CaseSource], connection: DuckDBPyConnection, as_of: date, budget: Budget
) -> list[CaseJob]:
    jobs, records = [], Records(connection, as_of)
    for source in sources:
        if source.case and source.case.modes:
            # Read for every case, so no one case pays for them.
            _ = records.ages
        try:
            jobs.append(within(budget, partial(prepare, source, records)))
        except OverBudgetError as error:
            jobs.append(CaseJob(source.failing(error.in_file(source.file)), as_of, None))
            # What the cases share may have been left half made.
            records = Records(connection, as_of)
    return jobs


def assess_jobs(jobs: Sequence[CaseJob], budget: Budget | None = None) -> list[CaseResult]:
    progress = Progress()
    results: list[CaseResult] = []
    for result in _within_budget(jobs, budget) if budget else map(assess, jobs):
        results.append(result)
        progress.tell(f"Assessed {len(results)} of {len(jobs)} cases")
    return results


def _within_budget(jobs: Sequence[CaseJob], budget: Budget) -> Iterator[CaseResult]:
    done, can_fork = 0, isolation.CAN_FORK
    while done < len(jobs) and can_fork:
        try:
            for result in isolation.assess_in_fork(jobs[done:], assess, budget):
                done += 1
                yield result
        except InputError as error:
            yield _stopped(jobs[done], error)
            done += 1
        except isolation.NoForkError:
            can_fork = False
    for job in jobs[done:]:
        try:
            yield within(budget.with_trees(job.source.models), partial(assess, job))
        except OverBudgetError as error:
            yield _stopped(job, error)


def _stopped(job: CaseJob, error: InputError) -> CaseResult:
    source = job.source.failing(error.in_file(job.source.file))
    return failed(source, str(source.error))


def installed_version() -> str:
    """For asking a worker."""
    return __version__
