"""Why a case's risk differs between any two of its assessments."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from schemas.errors import InputError, UsageError
from tasks.evidence.jobs import prepare
from tasks.evidence.records import Records
from tasks.explain.explaining import grouped, stored_parts
from tasks.explain.parts import Part
from tasks.explain.past import rebuilt, stored_source
from tasks.explain.splitting import LaterRecords, Side, figures_by_case, split
from tasks.publish.outdated import outdated_warnings
from tasks.revisit.lookup import find_run, require_assessed
from tasks.workspace.paths import Workspace
from warehouse import history as store
from warehouse.history import (
    Assessment,
)
from warehouse.published import open_published
from warehouse.risk_changes import last_moved_in

log = logging.getLogger("fleetrisk")


@dataclass(frozen=True)
class Explanation:
    earlier: Assessment | None
    """None if the later assessment is the case's first."""
    later: Assessment
    metrics: list[list[Part]]
    last_moved_in: int | None
    """The newest run up to the later one in which a figure moved."""
    look_ahead: str | None


def explain_case(
    workspace: Workspace, case_id: str, since: date | None, from_run: int | None, to_run: int | None
) -> Explanation:
    """By default, the latest assessment against the one before it."""
    if since and from_run is not None:
        raise UsageError("--since and --from-run both say where to start. Give one.")
    with open_published(workspace.published) as connection:
        require_assessed(connection, case_id)
        history = store.assessments_of_case(connection, case_id)
        later = _of_run(connection, history, to_run) if to_run is not None else _latest(history)
        before = [row for row in history[: history.index(later)] if not row.error]
        compared_with, parts = stored_parts(connection, later.run_id, case_id)
        if from_run is not None:
            earlier: Assessment | None = _chosen(connection, history, from_run, later)
        elif since:
            earlier = _standing_on(since, before, later)
        else:
            earlier = next((row for row in before[::-1] if compared_with in (None, row.run_id)), None)
        if earlier and earlier.run_id != compared_with:
            parts = _worked_out(workspace, connection, earlier, later)
        for warning in outdated_warnings(connection) if to_run is None else ():
            log.warning("%s", warning)
        return Explanation(
            earlier,
            later,
            grouped(connection, case_id, (earlier.run_id, later.run_id), parts) if earlier else [],
            last_moved_in(connection, case_id, later.run_id),
            store.look_ahead_note(connection, case_id, later.run_id),
        )


def _latest(history: Sequence[Assessment]) -> Assessment:
    latest, good = history[-1], [row for row in history if not row.error]
    if latest.error:
        hint = f"\nFor its last good assessment, add --to-run {good[-1].run_id}." if good else ""
        raise InputError(f"Run {latest.run_id} could not assess the case: {latest.error}{hint}")
    return latest


def _of_run(connection: DuckDBPyConnection, history: Sequence[Assessment], run_id: int) -> Assessment:
    find_run(connection, run_id)
    near = sorted((row for row in history if not row.error), key=lambda row: abs(row.run_id - run_id))
    if not near or near[0].run_id != run_id:
        others = ", ".join(f"{row.run_id} (as of {row.as_of})" for row in near[:3])
        hint = f"The nearest that have are {others}." if near else "No run has: see `fleetrisk status`."
        raise UsageError(f"Run {run_id} has no result for {history[0].case_id}. {hint}")
    return near[0]


def _chosen(
    connection: DuckDBPyConnection, history: Sequence[Assessment], run_id: int, later: Assessment
) -> Assessment:
    earlier = _of_run(connection, history, run_id)
    if earlier.as_of > later.as_of:
        raise UsageError(
            f"Run {run_id} is as of {earlier.as_of}, after run {later.run_id} ({later.as_of}). "
            "Swap --from-run and --to-run."
        )
    return earlier


def _standing_on(day: date, before: Sequence[Assessment], later: Assessment) -> Assessment | None:
    """The last assessment up to a day. For the later one's own date, the first of that date."""
    if day > later.as_of:
        raise UsageError(
            f"--since {day} is after the assessment, which is as of {later.as_of}. Give an earlier date."
        )
    if same_day := [row for row in before if row.as_of == day == later.as_of]:
        return same_day[0]
    if up_to := [row for row in before if row.as_of <= day]:
        # A backfill has the case file and the records of a later day, so it would hide what changed since.
        at_the_time = [row for row in up_to if row.as_of == up_to[-1].as_of and row.cause != "backfill"]
        return (at_the_time or up_to)[-1]
    if day < later.as_of:
        first = (*before, later)[0].as_of
        log.warning("The case's history begins on %s. For earlier dates, use `fleetrisk backfill`.", first)
    return before[0] if before else None


def _worked_out(
    workspace: Workspace, published: DuckDBPyConnection, earlier: Assessment, later: Assessment
) -> list[Part]:
    texts = store.texts_of(published, (earlier, later))
    figures = figures_by_case(published, (earlier.run_id, later.run_id))

    @contextmanager
    def side_of(row: Assessment) -> Iterator[tuple[Side, LaterRecords]]:
        source, loads = stored_source(row, texts), store.loads_seen_by(published, row.run_id)
        is_as_now = loads == store.live_loads(published) or not (source.case and source.case.modes)
        with nullcontext(published) if is_as_now else rebuilt(workspace, loads) as connection:
            job = prepare(source, Records(connection, row.as_of))
            if job.source.error:
                raise InputError(f"Run {row.run_id} cannot be worked out again: {job.source.error}")
            side = Side(row.run_id, row.version, job, figures[row.run_id, row.case_id])
            yield side, LaterRecords(connection, row.as_of, published)

    with side_of(earlier) as (old, _), side_of(later) as (new, known):
        return split(old, new, known)
