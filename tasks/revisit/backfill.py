"""A backfill's work on its dates."""

import logging
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from duckdb import DuckDBPyConnection

from tasks.assess.batch import prepare_jobs
from tasks.assess.case import CaseResult
from tasks.evidence.jobs import CaseJob
from tasks.results.recording import record_results
from tasks.wording import counted
from tasks.workspace.budget import Budget
from tasks.workspace.case_files import CaseSource
from tasks.workspace.run import Run, RunSummary

log = logging.getLogger("fleetrisk")

Assessed = list[tuple[CaseJob, CaseResult]]

# The facts and results of this many assessments are held at once.
_ASSESSMENTS_AT_ONCE = 64
_DATES_AT_ONCE = 8


@dataclass
class Backfill:
    """The case files are read once, so every date is assessed on the same text."""

    connection: DuckDBPyConnection
    sources: Sequence[CaseSource]
    assess: Callable[[Sequence[CaseJob]], list[CaseResult]]
    budget: Budget
    _timeless: dict[str, CaseResult] = field(default_factory=dict)
    _earlier: dict[str, tuple[int, CaseJob]] = field(default_factory=dict)
    _failures: defaultdict[str, list[tuple[date, str]]] = field(default_factory=lambda: defaultdict(list))

    def batches(self, dates: Sequence[date]) -> list[Sequence[date]]:
        size = min(max(_ASSESSMENTS_AT_ONCE // len(self.sources), 1), _DATES_AT_ONCE)
        # An adopted plan's first date is its baseline, so that is stored before later ones are assessed.
        starts = {
            plan.start for each in self.sources if each.case for plan in each.case.plans if plan.adopted
        }
        baselines = {bisect_left(dates, start) + 1 for start in starts if start}
        ends = sorted({0, len(dates), *(end for end in baselines if end < len(dates))})
        return [
            dates[first : min(first + size, end)]
            for begin, end in pairwise(ends)
            for first in range(begin, end, size)
        ]

    def assess_dates(self, dates: Sequence[date]) -> list[Assessed]:
        """In one call, so that workers can share the dates. A case that uses no records is assessed once."""
        by_date = [self._jobs(day) for day in dates]
        due = [
            job
            for jobs in by_date
            for job in jobs
            if not _is_timeless(job) or (jobs is by_date[0] and job.source.case_id not in self._timeless)
        ]
        results = {}
        for job, result in zip(due, self.assess(due), strict=True):
            results[job.as_of, job.source.case_id] = result
            if _is_timeless(job):
                self._timeless[job.source.case_id] = result
        return [
            [
                (job, results.get((job.as_of, job.source.case_id)) or self._timeless[job.source.case_id])
                for job in jobs
            ]
            for jobs in by_date
        ]

    def record(self, run: Run, assessed: Assessed) -> RunSummary:
        jobs, results = zip(*assessed, strict=True)
        summary = record_results(run, jobs, results, self._earlier)
        for job, result in assessed:
            if result.error:
                self._failures[job.source.case_id].append((run.as_of, result.error))
            else:
                self._earlier[job.source.case_id] = run.run_id, job
        return summary

    def tell_of_failures(self) -> dict[str, str]:
        """Once for each case, whatever the number of dates. Returns what it told."""
        told = {}
        for case_id, failures in self._failures.items():
            (first, _), (last, error) = failures[0], failures[-1]
            dates = f"{counted(len(failures), 'date')}, from {first} to {last}" if first < last else last
            told[case_id] = f"{case_id} could not be assessed for {dates}. {error}"
            log.error("%s", told[case_id])
        return told

    def _jobs(self, day: date) -> list[CaseJob]:
        return prepare_jobs(self.sources, self.connection, day, self.budget, looks_back=False)


def _is_timeless(job: CaseJob) -> bool:
    return not (job.source.case and job.source.case.modes)
