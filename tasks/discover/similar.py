"""For each mode, the fleet's uncounted reports that read like the counted ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.ids import key_of
from tasks.discover.if_counted import level_if_counted
from tasks.discover.reading import Reading
from tasks.discover.text.likeness import Likeness
from tasks.evidence.facts import CaseFacts
from tasks.evidence.jobs import CaseJob
from tasks.evidence.records import Records
from warehouse import narratives as store
from warehouse.arrays import Mask
from warehouse.decided import Decided
from warehouse.sql import Row

MOST_LISTED = 300
FIRST_FEW = 5


def update_similar(reading: Reading, jobs: Sequence[CaseJob]) -> bool:
    """Returns whether anything was out of date. A case in error has no list."""
    connection, decided = reading.connection, defaultdict(list)
    for each in reading.decided:
        decided[each.case_id].append(each)
    by_id = {job.source.case_id: job for job in jobs}
    lists = {name: reading.digest(_listed_from(job.facts), decided[name]) for name, job in by_id.items()}
    levels = {
        name: reading.digest(
            lists[name], job.as_of, job.source.text, dict(job.source.models), job.facts and job.facts.digest()
        )
        for name, job in by_id.items()
    }

    if stale := _changed(lists, store.digests(connection, "similar")):
        likeness, on_fleet = cache(lambda: Likeness(reading.corpus)), _fleet_masks(reading)
        found: list[Row] = []
        for name in stale:
            reading.go_on()
            if (facts := by_id[name].facts) and facts.report_ids:
                candidates = on_fleet(tuple(facts.units.unit_id.tolist())).copy()
                found += _similar(reading, likeness(), name, facts, candidates, decided[name])
        store.replace_similar(connection, stale, found)
        store.set_digests(connection, "similar", stale)

    if stale := _changed(levels, store.digests(connection, "level")):
        store.replace_levels(connection, stale, list(_levels(reading, {name: by_id[name] for name in stale})))
        store.set_digests(connection, "level", stale)
    return bool(stale)


def _changed(digests: Mapping[str, str], stored: Mapping[str, str]) -> dict[str, str]:
    return {name: digest for name, digest in digests.items() if stored.get(name) != digest}


def _listed_from(facts: CaseFacts | None) -> object:
    return facts and [
        each.tolist() for each in (facts.units.unit_id, facts.events.mode, facts.events.report_id)
    ]


def _fleet_masks(reading: Reading) -> Callable[[tuple[str, ...]], Mask]:
    """The narratives on some units. Many cases are about one fleet."""

    @cache
    def on_fleet(unit_ids: tuple[str, ...]) -> Mask:
        is_ours = pc.is_in(reading.columns["unit_id"], pa.array(unit_ids, pa.string()))
        return np.asarray(is_ours, bool) & reading.mask("has_narrative")

    return on_fleet


def _similar(
    reading: Reading,
    likeness: Likeness,
    case_id: str,
    facts: CaseFacts,
    candidates: Mask,
    decided: Sequence[Decided],
) -> Iterator[Row]:
    """An included report is counted, and so is one of the examples."""
    reports = facts.events[facts.events.kind == "report"]
    candidates[reading.rows_of(reports.report_id)] = False
    for mode in dict.fromkeys(reports.mode.tolist()):
        own = [each for each in decided if key_of(each.mode) in ("", key_of(mode))]
        undecided = candidates.copy()
        undecided[reading.rows_of(each.report_id for each in own)] = False
        examples = reading.rows_of(reports.report_id[reports.mode == mode])
        unlike = reading.rows_of(each.report_id for each in own if each.decision == "exclude")
        for rank, match in enumerate(likeness.most_like(examples, unlike, undecided, MOST_LISTED), 1):
            yield {
                "case_id": case_id,
                "mode": mode,
                "report_id": reading.report_ids[match.row],
                "rank": rank,
                "score": match.score,
                "words": match.words,
            }


def _levels(reading: Reading, jobs: Mapping[str, CaseJob]) -> Iterator[Row]:
    records = cache(lambda: Records(reading.connection, reading.as_of))
    for first in store.first_similar(reading.connection, FIRST_FEW):
        reading.go_on()
        if job := jobs.get(first["case_id"]):
            report_ids = first.pop("report_ids")
            level = level_if_counted(job, first["mode"], report_ids, records())
            yield first | {"as_of": job.as_of, "reports": len(report_ids), "level": level}
