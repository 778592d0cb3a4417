"""From records to stored results. All cases share a task, and only one in error gets its own."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from prefect import task
from prefect.states import State

from flows.scale_out import Assess
from flows.steps.declaring import Handle, carry_on, failed, step
from tasks.assess.batch import prepare_jobs
from tasks.assess.case import CaseResult
from tasks.assess.case_schema import parse_case
from tasks.discover.ranking import rank_uncovered
from tasks.evidence.jobs import CaseJob
from tasks.results.notices.out_of_reach import tell_of_files_out_of_reach
from tasks.results.notices.staleness import tell_of_stale_data
from tasks.results.recording import record_results
from tasks.results.unchanged import changed_jobs
from tasks.revisit.backfill import Assessed, Backfill
from tasks.workspace.budget import Budget
from tasks.workspace.case_files import read_cases
from tasks.workspace.run import Run, RunSummary

Jobs = Handle[list[CaseJob]]


@task(**step("Gather evidence"))
def gather_evidence(run: Handle[Run]) -> Jobs:
    this = run.value
    sources = read_cases(this.workspace, this.only_cases, parse_case)
    return Handle(prepare_jobs(sources, this.connection, this.as_of, Budget.of(this.settings)))


@task(**step("Refit and assess", retries=True))
def assess_cases(run: Handle[Run], jobs: Jobs, assess: Assess) -> Handle[list[CaseResult]]:
    return Handle(assess(changed_jobs(run.value, jobs.value)))


@task(**step("Rank the issues that no case covers"))
def rank_uncovered_issues(run: Handle[Run], jobs: Jobs) -> Handle[None]:
    rank_uncovered(run.value, jobs.value)
    return Handle(None)


@task(**step("Store results and move flags"))
def store_results(run: Handle[Run], jobs: Jobs, results: Handle[list[CaseResult]]) -> Handle[RunSummary]:
    return Handle(record_results(run.value, jobs.value, results.value))


@task(**step("Look for missing records"))
def check_feeds(run: Handle[Run], jobs: Jobs, held_files: Sequence[Path]) -> Handle[None]:
    tell_of_stale_data(run.value, jobs.value)
    tell_of_files_out_of_reach(run.value, held_files)
    return Handle(None)


def show_cases_in_error(errors: Mapping[str, str], after: Handle[RunSummary]) -> None:
    for case_id, reason in errors.items():
        carry_on(case_in_error(case_id, reason, return_state=True, wait_for=[after]))


@task(**step("Case in error", lambda parameters: f"Case {parameters['case_id']}"))
def case_in_error(case_id: str, reason: str) -> State:
    return failed(reason)


@task(**step("Assess past dates", lambda parameters: f"Assess {_span(parameters['dates'])}", retries=True))
def assess_dates(work: Handle[Backfill], dates: Sequence[date]) -> Handle[dict[date, Assessed]]:
    return Handle(dict(zip(dates, work.value.assess_dates(dates), strict=True)))


@task(**step("Store a past date", lambda parameters: f"Store {parameters['run'].value.as_of}"))
def store_date(
    run: Handle[Run], work: Handle[Backfill], assessed: Handle[dict[date, Assessed]]
) -> Handle[RunSummary]:
    return Handle(work.value.record(run.value, assessed.value[run.value.as_of]))


def _span(dates: Sequence[date]) -> str:
    return f"{dates[0]} to {dates[-1]}" if len(dates) > 1 else str(dates[0])
