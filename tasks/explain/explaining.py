"""Storing why each case's risk moved, as a run is recorded."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace

from duckdb import DuckDBPyConnection

from fleetrisk import __version__
from tasks.assess.case import CaseResult
from tasks.evidence.jobs import CaseJob, prepare
from tasks.evidence.records import Records
from tasks.explain.parts import Part, by_metric, summed_up
from tasks.explain.past import rebuilt, stored_source
from tasks.explain.snapshot import pack, unpack
from tasks.explain.splitting import LaterRecords, Side, figures_by_case, guidelines_of, split
from tasks.workspace.budget import Budget, OverBudgetError, within
from tasks.workspace.case_files import digest_of
from tasks.workspace.run import Run
from warehouse import history as store
from warehouse.risk_changes import steps_of
from warehouse.sql import insert

log = logging.getLogger("fleetrisk")

Earlier = Mapping[str, tuple[int, CaseJob]]
"""For some cases, the run and the inputs to compare with instead of the latest assessment."""


@dataclass(frozen=True)
class _Baseline:
    """The assessment that a new one is compared with."""

    run_id: int
    version: str
    job: CaseJob


def store_explanations(
    run: Run,
    jobs: Sequence[CaseJob],
    results: Sequence[CaseResult],
    latest: Sequence[CaseResult],
    earlier: Earlier,
) -> None:
    """Call it after the results' figures are stored, and before `latest` become their cases' latest."""
    connection = run.connection
    job_of = {job.source.case_id: job for job in jobs}
    good = [result.source.case_id for result in results if not result.error]
    newest = {result.source.case_id: job_of[result.source.case_id] for result in latest if not result.error}
    before = {name: _Baseline(run_id, __version__, job) for name, (run_id, job) in earlier.items()}
    before |= _as_read_now(run, _last_good(connection, newest, before))
    figures = figures_by_case(connection, {run.run_id, *(each.run_id for each in before.values())})
    known = LaterRecords(connection, run.as_of, connection)
    changes = []
    for case_id in filter(before.__contains__, good):
        baseline = before[case_id]
        old = Side(baseline.run_id, baseline.version, baseline.job, figures[baseline.run_id, case_id])
        new = Side(run.run_id, __version__, job_of[case_id], figures[run.run_id, case_id])
        place = {"run_id": run.run_id, "case_id": case_id, "previous_run_id": old.run_id}
        changes += [
            place | vars(part) for part in _parts_if_possible(old, new, known, Budget.of(run.settings))
        ]
    insert(connection, "risk_changes", changes)
    packed = {case_id: pack(job.facts) if job.facts else None for case_id, job in newest.items()}
    store.set_snapshots(connection, run.run_id, packed)


def _last_good(
    connection: DuckDBPyConnection,
    jobs: Mapping[str, CaseJob],
    chosen: Mapping[str, _Baseline],
) -> dict[str, _Baseline]:
    """The run, release and inputs of each case's last good assessment, unless a later date's are chosen."""
    assessments = [
        row
        for case_id, row in store.last_good_assessments(connection).items()
        if case_id in jobs
        and row.as_of <= jobs[case_id].as_of
        and not (case_id in chosen and chosen[case_id].job.as_of >= row.as_of)
    ]
    if not assessments:
        return {}
    texts, snapshots, found = store.texts_of(connection, assessments), store.snapshots(connection), {}
    for row in assessments:
        source, packed = jobs[row.case_id].source, snapshots[row.case_id]
        if row.digests != [digest_of(text or "") for text in (source.text, *source.models.values())]:
            source = stored_source(row, texts)
        job = CaseJob(source, row.as_of, unpack(packed, row.as_of) if packed else None)
        found[row.case_id] = _Baseline(row.run_id, row.version, job)
    return found


def _as_read_now(run: Run, baselines: dict[str, _Baseline]) -> dict[str, _Baseline]:
    """Another release's facts are gathered again, or what this one reads differently would pass for new records."""
    by_run = defaultdict(list)
    for case_id, baseline in baselines.items():
        if baseline.version != __version__ and baseline.job.facts:
            by_run[
                frozenset(store.loads_seen_by(run.connection, baseline.run_id)), baseline.job.as_of
            ].append(case_id)
    again: dict[str, CaseJob] = {}
    for (loads, as_of), case_ids in by_run.items():
        is_as_now = loads == store.live_loads(run.connection)
        try:
            with nullcontext(run.connection) if is_as_now else rebuilt(run.workspace, loads) as connection:
                records = Records(connection, as_of)
                again |= {case_id: prepare(baselines[case_id].job.source, records) for case_id in case_ids}
        except Exception:
            log.debug(
                "The records as of %s were not read again; the stored facts serve", as_of, exc_info=True
            )
    return baselines | {name: replace(baselines[name], job=job) for name, job in again.items() if job.facts}


def _parts_if_possible(old: Side, new: Side, known: LaterRecords, budget: Budget) -> list[Part]:
    """A fault here must not cost the run its results and flags."""
    try:
        return within(budget.with_trees(new.job.source.models), lambda: split(old, new, known))
    except OverBudgetError:
        log.warning("%s: the change is not explained, as that passed the case's budget.", new.job.source.file)
        return []
    except Exception as error:
        log.debug("%s was not explained", new.job.source.file, exc_info=True)
        log.warning(
            "%s: fleetrisk failed to explain the change (%r). The results stand; report the fault.",
            *(new.job.source.file, error),
        )
        return []


def stored_parts(connection: DuckDBPyConnection, run_id: int, case_id: str) -> tuple[int | None, list[Part]]:
    """The run that this one was compared with, and the parts; None and none if nothing was stored."""
    found = steps_of(connection, run_id, case_id)
    parts = [Part(*(row[each.name] for each in fields(Part))) for row in found]
    return found[0]["previous_run_id"] if found else None, parts


def grouped(
    connection: DuckDBPyConnection, case_id: str, runs: Sequence[int], parts: Sequence[Part]
) -> list[list[Part]]:
    """The parts of each metric, the most pressing metric first. `runs` are the earlier and the later."""
    figures = figures_by_case(connection, runs)
    return by_metric(parts, guidelines_of([row for run_id in runs for row in figures[run_id, case_id]]))


def headline(connection: DuckDBPyConnection, run_id: int, case_id: str) -> str | None:
    """How the case's most pressing figure moved in a run, and why, in a sentence. None if nothing changed."""
    previous, parts = stored_parts(connection, run_id, case_id)
    return summed_up(grouped(connection, case_id, (previous, run_id), parts)[0]) if previous else None
