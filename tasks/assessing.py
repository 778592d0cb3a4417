"""Assessing a run's cases."""

from collections.abc import Sequence

from fleetrisk import __version__
from tasks.assessment.case import CaseJob, CaseResult, assess, prepare
from tasks.cases import case_ids, read_case
from tasks.evidence.records import Records
from tasks.progress import Progress
from tasks.run import Run


def gather_jobs(run: Run) -> list[CaseJob]:
    records = Records(run.connection, run.as_of)
    wanted = dict.fromkeys(run.only_cases or case_ids(run.workspace))
    return [prepare(read_case(run.workspace, case_id), records) for case_id in wanted]


def assess_jobs(jobs: Sequence[CaseJob]) -> list[CaseResult]:
    progress = Progress()
    results: list[CaseResult] = []
    for job in jobs:
        progress.tell(f"Assessing case {len(results) + 1} of {len(jobs)}")
        results.append(assess(job))
    return results


def installed_version() -> str:
    """For asking a worker."""
    return __version__
