"""Which reports the workspace's cases cover."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np

from schemas.case import Case
from tasks.assess.case_schema import parse_case
from tasks.evidence.decided import Decided
from tasks.evidence.jobs import CaseJob
from tasks.evidence.matching import failures_of
from tasks.evidence.records import Records
from tasks.workspace.case_files import case_ids, read_case
from tasks.workspace.run import Run
from warehouse.uncovered import last_counted


def covered_reports(run: Run, jobs: Sequence[CaseJob], as_of: date) -> set[str]:
    """Every case file counts, whether this run assesses it or not.

    One that cannot be read keeps the reports that it last counted, and hides no new one.
    """
    gathered = {job.source.case_id: job for job in jobs if job.as_of == as_of}
    records = cache(lambda: Records(run.connection, as_of))
    covered: set[str] = set()
    for case_id in case_ids(run.workspace):
        job = gathered.get(case_id)
        if job and job.facts:
            covered.update(job.facts.report_ids)
        elif case := (job.source if job else read_case(run.workspace, case_id, parse_case)).case:
            covered.update(_matched(case_id, case, records()) if case.modes else ())
        else:
            covered.update(last_counted(run.connection, case_id))
    return covered


def _matched(case_id: str, case: Case, records: Records) -> list[str]:
    assert case.fleet
    units = np.flatnonzero(records.unit_columns.matching(case.fleet.where))
    decided = Decided(case_id, case, records)
    matching = np.any([failures_of(mode, records, decided) for mode in case.modes], axis=0)
    return records.report_ids[matching & np.isin(records.reports.unit, units)].tolist()
