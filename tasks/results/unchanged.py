"""A case whose inputs are those of its latest assessment keeps its results, which are copied to the new run."""

from collections.abc import Sequence
from hashlib import sha256

from fleetrisk import __version__
from tasks.assess.case import CaseResult
from tasks.evidence.jobs import CaseJob
from tasks.results.result_rows import HISTORY_TABLES
from tasks.workspace.run import Run
from warehouse import unchanged as store


def changed_jobs(run: Run, jobs: Sequence[CaseJob]) -> list[CaseJob]:
    known = store.latest_fingerprints(run.connection, run.as_of)
    return [
        job for job in jobs if job.source.case_id not in known or known[job.source.case_id] != _digest(job)
    ]


def carry_forward(run: Run, jobs: Sequence[CaseJob], results: Sequence[CaseResult]) -> dict[str, str]:
    """Copies the results of the jobs that were not assessed, and returns their levels."""
    assessed = {result.source.case_id: result for result in results}
    kept = [job.source.case_id for job in jobs if job.source.case_id not in assessed]
    # A backfill moves no flag, so its results cannot stand in for a run's.
    if run.cause != "backfill":
        good = [
            job for job in jobs if job.source.case_id in assessed and not assessed[job.source.case_id].error
        ]
        store.set_fingerprints(run.connection, run.run_id, {job.source.case_id: _digest(job) for job in good})
    return store.copy_latest(run.connection, run.run_id, run.as_of, kept, HISTORY_TABLES)


def _digest(job: CaseJob) -> str:
    source, facts = job.source, job.facts
    # A case that uses no records has the same results on any date.
    as_of = job.as_of if facts else None
    digest = sha256(repr((__version__, as_of, source.text, dict(source.models), source.error)).encode())
    if facts:
        digest.update(facts.digest())
    return digest.hexdigest()
