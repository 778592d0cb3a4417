"""Storing a run's results and moving its flags, in one transaction."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from tasks.assess.case import CaseResult, failed
from tasks.evidence.jobs import CaseJob
from tasks.explain.explaining import Earlier, store_explanations
from tasks.results.data_health import data_warnings
from tasks.results.flags import FlagMove, move_flags
from tasks.results.notices.queueing import queue_notices
from tasks.results.result_rows import store_history, store_latest
from tasks.results.unchanged import carry_forward
from tasks.wording import listed
from tasks.workspace.case_files import CaseSource, case_file, case_ids
from tasks.workspace.run import Run, RunSummary
from warehouse import results as store
from warehouse.flags import Flag, FlagEvent, open_flags, record_events, update_flags
from warehouse.loads import refused_in_run
from warehouse.runs import finish_run
from warehouse.sql import next_id, transaction

log = logging.getLogger("fleetrisk")

_REMOVED = "The case file was removed."


def record_results(
    run: Run, jobs: Sequence[CaseJob], results: Sequence[CaseResult], earlier: Earlier | None = None
) -> RunSummary:
    """`earlier` lets a backfill explain each of its dates against the one before."""
    connection = run.connection
    with transaction(connection):
        dates, flags = store.latest_dates(connection), open_flags(connection)
        unchanged = carry_forward(run, jobs, results)
        orphaned, retired = _removed_cases(run, [name for name in dates if dates[name] <= run.as_of], flags)
        results = [*results, *orphaned]
        latest = [result for result in results if dates.get(result.source.case_id, run.as_of) <= run.as_of]
        store_history(connection, run.run_id, results)
        store_explanations(run, jobs, results, latest, earlier or {})
        store.retire_cases(connection, retired)
        store.make_latest(connection, run.run_id, run.as_of, [result.source.case_id for result in latest])
        store_latest(connection, run.run_id, latest)
        cases = {result.source.case_id: result.source.case for result in results}
        store.set_modes(
            connection, {name: [m.name for m in case.modes] for name, case in cases.items() if case}
        )

        if run.cause != "backfill":
            gone = [flag for name in retired for flag in flags[name]]
            events = [FlagEvent(flag, "cleared", None, None, note=_REMOVED) for flag in gone]
            events += _flag(run, [result for result in latest if not result.error], flags)
            _tell_of_past_dates(run, [name for name in cases if dates.get(name, run.as_of) > run.as_of])
            record_events(connection, run.run_id, run.as_of, events)
            queue_notices(run, latest, events)

        refused = [load.file for load in refused_in_run(connection, run.run_id)]
        levels = unchanged | {result.source.case_id: result.level for result in results}
        summary = RunSummary(run.run_id, run.as_of, levels, refused)
        finish_run(connection, run.run_id, "succeeded" if summary.is_whole else "partial", data_warnings(run))
    for result in results:
        # A backfill tells of a failing case once, for all its dates.
        if result.error and run.cause != "backfill":
            log.error("%s", result.error)
    return summary


def _removed_cases(
    run: Run, known: Sequence[str], flags: Mapping[str, list[Flag]]
) -> tuple[list[CaseResult], list[str]]:
    """A lost file must not clear a flag unseen: its case is `error` until each flag is acknowledged."""
    if run.only_cases or run.cause == "backfill":
        return [], []
    orphaned, retired = [], []
    for case_id in sorted(set(known) - set(case_ids(run.workspace))):
        if unseen := [str(flag.flag_id) for flag in flags[case_id] if not flag.acknowledged]:
            error = (
                f"{case_file(case_id)} is gone, but has open flags ({', '.join(unseen)}). Put it back, "
                "or close the case by acknowledging each with `fleetrisk ack`."
            )
            orphaned.append(failed(CaseSource(case_id, None), error))
        else:
            log.warning("%s is gone: the case is closed, and its history stays.", case_file(case_id))
            retired.append(case_id)
    return orphaned, retired


def _flag(run: Run, results: Sequence[CaseResult], flags: Mapping[str, list[Flag]]) -> list[FlagEvent]:
    counted = {result.source.case_id: result.reports for result in results}
    new_reports = store.update_reports(run.connection, run.run_id, counted)
    new_ids = count(next_id(run.connection, "flags", "flag_id"))
    moves: list[FlagMove] = []
    for result in results:
        case_id, case = result.source.case_id, result.source.case
        assert case
        moves += move_flags(case_id, flags[case_id], result.findings.in_force(case))
    update_flags(run.connection, [move.flag for move in moves if move.flag.flag_id])
    return [
        FlagEvent(
            replace(move.flag, flag_id=move.flag.flag_id or next(new_ids)),
            move.change,
            move.figure.level if move.figure else None,
            move.figure.value if move.figure else None,
            sorted(
                {report for mode, report in new_reports[move.flag.case_id] if move.flag.mode in (None, mode)}
            ),
            move.note,
        )
        for move in moves
        if move.change
    ]


def _tell_of_past_dates(run: Run, cases: Sequence[str]) -> None:
    problem = f"Already assessed for a date after {run.as_of}"
    for warning in listed(
        problem, "case", cases, "This run is in risk_history, and moves none of their flags."
    ):
        log.warning("%s", warning)
