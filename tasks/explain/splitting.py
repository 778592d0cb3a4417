"""A change in risk split by cause: the causes are applied in turn, and the case is worked out after each."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property, partial
from math import isclose
from typing import Any

from duckdb import DuckDBPyConnection

from fleetrisk import __version__
from fleetrisk.risk.metric import times_guideline
from schemas.case import Case
from schemas.errors import InputError
from tasks.assess.evaluate import evaluate
from tasks.evidence.facts import CaseFacts
from tasks.evidence.jobs import CaseJob, prepare
from tasks.evidence.mode_evidence import evidence_of
from tasks.evidence.records import Records
from tasks.explain.decision_steps import described_decisions
from tasks.explain.edit_steps import edit_steps
from tasks.explain.parts import Metric, Part
from tasks.explain.record_steps import FLYING, Cause, ReportNews, record_steps
from tasks.workspace.case_files import CaseSource
from warehouse import history as store
from warehouse.decisions import Decision, decisions_changed
from warehouse.history import (
    StoredFigure,
)

ROUNDING = 1e-9

Values = dict[Metric, float | None]
Step = tuple[Cause, CaseJob | None]
"""A cause and the case after it; None where it cannot be assessed at that point."""


@dataclass(frozen=True)
class Side:
    """One of the two assessments that are compared."""

    run_id: int
    version: str
    job: CaseJob
    figures: Sequence[StoredFigure]
    """Its stored, uncorrected figures."""

    @property
    def values(self) -> Values:
        return {(row.mode, row.metric): row.value for row in self.figures}


def figures_by_case(
    connection: DuckDBPyConnection, run_ids: Collection[int]
) -> dict[tuple[int, str], list[StoredFigure]]:
    found = defaultdict(list)
    for row in store.uncorrected_figures(connection, list(run_ids)):
        found[row.run_id, row.case_id].append(row)
    return found


def guidelines_of(figures: Sequence[StoredFigure]) -> dict[Metric, float]:
    return {(row.mode, row.metric): row.guideline for row in figures if row.guideline is not None}


class LaterRecords:
    """The records as the later run saw them. They are read only if something needs them."""

    def __init__(self, connection: DuckDBPyConnection, as_of: date, history: DuckDBPyConnection) -> None:
        self._connection, self._as_of, self._history = connection, as_of, history
        self._revised, self._decided = cache(self._revised_since), cache(self._decided_since)

    @cached_property
    def records(self) -> Records:
        return Records(self._connection, self._as_of)

    def news_since(self, run_id: int, case_id: str) -> ReportNews:
        return ReportNews(
            partial(self._revised, run_id),
            partial(store.standing_reports, self._connection),
            lambda: described_decisions(self._decided(run_id), case_id),
        )

    def _decided_since(self, run_id: int) -> list[Decision]:
        then, now = store.loads_seen_by(self._history, run_id), store.live_loads(self._connection)
        return decisions_changed(self._history, now - then, then - now)

    def _revised_since(self, run_id: int) -> set[str]:
        then, now = store.loads_seen_by(self._history, run_id), store.live_loads(self._connection)
        return store.revised_reports(self._connection, now - then, ()) | store.revised_reports(
            self._history, (), then - now
        )


def split(earlier: Side, later: Side, known: LaterRecords) -> list[Part]:
    """The parts of each judged metric, which run from its earlier stored value to its later one."""
    judged = guidelines_of([*earlier.figures, *later.figures])
    if not judged:
        return []
    values, final = earlier.values, later.values
    leading = max(judged, key=lambda key: times_guideline(key[1], final.get(key) or 0, judged[key]))
    parts: list[Part] = []
    for cause, after in _outcomes(earlier, later, known):
        moved = [key for key in judged if _differ(values.get(key), after.get(key))]
        # A report or an edit that moved nothing is still named, since that too answers the question.
        shown = moved or ([] if cause.kind in (FLYING, "release") else [leading])
        step = parts[-1].step + 1 if parts else 1
        for key in shown:
            before = values.get(key)
            if key in moved:
                values[key] = after.get(key) if _differ(after.get(key), final.get(key)) else final.get(key)
            named = cause.kind, cause.description, cause.report_ids, cause.case_keys
            parts.append(Part(key[0], key[1], step, *named, before, values.get(key)))
    return parts


def _differ(one: float | None, other: float | None) -> bool:
    return one != other if one is None or other is None else not isclose(one, other, rel_tol=ROUNDING)


def _outcomes(earlier: Side, later: Side, known: LaterRecords) -> Iterator[tuple[Cause, Values]]:
    """The figures after each cause. Those after the last are on file, so a lone cause costs no evaluation."""
    steps = list(_steps(earlier, later, known))
    versions = " to ".join(dict.fromkeys((earlier.version, later.version)))
    release = Cause("release", f"a change in fleetrisk itself ({versions})")
    if earlier.version != __version__:
        steps.insert(0, (release, earlier.job))
    if later.version != __version__ or not steps:
        steps.append((release, None))
    pending: list[Cause] = []
    for cause, job in steps[:-1]:
        pending.append(cause)
        if job and (values := _evaluated(job)) is not None:
            yield _together(pending), values
            pending = []
    yield _together([*pending, steps[-1][0]]), later.values


def _steps(earlier: Side, later: Side, known: LaterRecords) -> Iterator[Step]:
    old, new = earlier.job, later.job
    assert new.source.case
    if old.source.case is None:
        yield Cause("case edit", "edits to a case file that this release cannot read"), None
        return
    facts_for = {repr(_what_is_gathered(new.source.case)): new.facts}

    def on_later_records(source: CaseSource | None) -> CaseJob | None:
        if source is None or source.case is None:
            return None
        if (key := repr(_what_is_gathered(source.case))) not in facts_for:
            facts_for[key] = prepare(source, known.records).facts
        facts: CaseFacts | None = facts_for[key]
        return CaseJob(source, new.as_of, facts) if facts or not source.case.modes else None

    if old.facts:
        unedited = on_later_records(old.source)
        if unedited and unedited.facts:
            growing = [mode.name for mode in old.source.case.modes if mode.growth]
            for cause, facts in record_steps(
                old.facts, unedited.facts, known.news_since(earlier.run_id, new.source.case_id), growing
            ):
                yield cause, CaseJob(old.source, new.as_of, facts)
        else:
            yield Cause("fleet", "changes to the records that the earlier case does not fit"), None
    for cause, source in edit_steps(old.source, new.source):
        yield cause, on_later_records(source)


def _what_is_gathered(case: Case) -> Any:
    """The parts of a case that its facts depend on."""
    return (
        case.fleet,
        case.usage,
        [
            (mode.name, mode.match, mode.exclude, mode.critical, mode.work, mode.life.covariates)
            for mode in case.modes
        ],
    )


def _evaluated(job: CaseJob) -> Values | None:
    if job.source.case:
        case = job.source.case.model_copy(update={"plans": []})
        with suppress(InputError):
            findings, _ = evaluate(
                case, job.source.models, job.as_of, evidence_of(case, job.facts), full=False
            )
            return {(figure.mode, figure.metric): figure.value for figure in findings.figures}
    return None


def _together(causes: Sequence[Cause]) -> Cause:
    """Causes with no result between them, such as a `material` that gave way to a `shape`."""
    return Cause(
        causes[-1].kind,
        ", with ".join(cause.description for cause in causes),
        sorted({report_id for cause in causes for report_id in cause.report_ids}),
        [key for cause in causes for key in cause.case_keys],
    )
