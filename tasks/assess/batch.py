"""Assessing a run's cases."""

from collections.abc import Sequence

from fleetrisk import __version__
from tasks.assess.case import CaseResult, assess
from tasks.evidence.jobs import CaseJob
from tasks.workspace.progress import Progress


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
