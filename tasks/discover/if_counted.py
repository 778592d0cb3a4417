"""A case's level, were some more reports counted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH
from schemas.errors import InputError
from tasks.assess.evaluate import evaluate, level_of
from tasks.evidence.facts import CaseFacts
from tasks.evidence.jobs import CaseJob
from tasks.evidence.matching import critical_of
from tasks.evidence.mode_evidence import evidence_of
from tasks.evidence.records import Records
from tasks.evidence.tables import Events, places_in
from warehouse.evidence import Reports


def level_if_counted(job: CaseJob, mode: str, report_ids: Sequence[str], records: Records) -> str | None:
    """None if the case could not be assessed with them."""
    case, facts = job.source.case, job.facts
    assert case and case.fleet and facts
    place_of = records.once("report places", lambda: {each: at for at, each in enumerate(records.report_ids)})
    places = np.array([place_of[each] for each in report_ids])
    reports = records.reports[places]
    added = Events.of(
        mode=mode,
        unit_id=records.unit_ids[reports.unit],
        kind="report",
        day=reports.day,
        age=_ages(reports, case.fleet.clock, facts, records),
        report_id=reports.report_id,
        hazard_level=reports.hazard_level,
        critical=critical_of(next(each for each in case.modes if each.name == mode), records)[places],
    )
    facts = replace(facts, events=Events.stacked(facts.events, added))
    case = case.model_copy(update={"plans": [plan for plan in case.plans if plan.adopted]})
    try:
        return level_of(
            case, evaluate(case, job.source.models, job.as_of, evidence_of(case, facts), full=False)[0]
        )
    except InputError:
        return None


def _ages(reports: Reports, clock: str, facts: CaseFacts, records: Records) -> Floats:
    """Each report's own total, else its unit's age on that date, else one counted back from today."""
    if not np.isnan(own := reports.on_clock(clock)).any():
        return own
    on_record = records.ages.clocks[clock].on(reports.unit, reports.day)[0]
    units = places_in(facts.units.unit_id, records.unit_ids[reports.unit])
    since = np.nan_to_num(facts.units.per_month[units]) / DAYS_PER_MONTH * (records.today - reports.day)
    projected = np.maximum(facts.units.age[units] - since, 0)
    return np.where(np.isnan(own), np.where(on_record > 0, on_record, projected), own)
