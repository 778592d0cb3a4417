"""A mode's hazard coefficients, refitted from its history and its graded reports."""

from collections.abc import Collection

from fleetrisk.risk.hazard_coefficient import HazardCoefficient
from schemas.mode import History, Mode
from tasks.assess.results import Findings, HazardCoefficientRow
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.model import ModeEvidence
from tasks.wording import counted

LEVELS = (3, 4, 5)

UNGRADED_REPORTS = caveat_kind(
    "ungraded_reports",
    may_understate=True,
    meaning="Counted reports have no hazard level, and are left out of the hazard coefficient",
    sentence="the hazard coefficient leaves out {reports}. Give each a hazard_level.",
    noun="report",
)
LEVEL_NOT_IN_HISTORY = caveat_kind(
    "level_not_in_history",
    may_understate=True,
    meaning="The mode's history gives no count for a hazard level that the case judges",
    sentence="history leaves out level{level}, so {least} of its {events} events are counted at level {level} "
    "or above, and the risk may be too low. Add level{level} to history.",
)
COEFFICIENT_ASSUMED = caveat_kind(
    "coefficient_assumed",
    may_understate=False,
    meaning="No graded event reached a hazard level, so the next is assumed to",
    sentence="none of {events} graded events reached level {level}, so its hazard coefficient assumes that the "
    "next will: 1/{with_next}.",
)
NOTHING_GRADED = caveat_kind(
    "nothing_graded",
    may_understate=False,
    meaning="No event is graded, so every failure counts at every hazard level",
    sentence="no event is graded, so every failure counts at every hazard level. Add modes[{number}].history, "
    "or give the reports a hazard_level.",
)


def coefficient_of(mode: Mode, evidence: ModeEvidence, level: int) -> HazardCoefficient:
    """With no graded event at all, 1/(n + 1) is 1: every failure is taken to reach the level."""
    history = mode.history or History(events=0)
    grades = [grade for grade in evidence.hazard_levels if grade is not None]
    reached = _least_in_history(history, level) + sum(grade >= level for grade in grades)
    return HazardCoefficient(history.events + len(grades), reached)


def hazard_coefficients(
    mode: Mode, number: int, evidence: ModeEvidence, levels_used: Collection[int]
) -> Findings:
    """The coefficient of each level. Only the `levels_used`, on which the case's results rest, give caveats."""
    findings = Findings()
    ungraded = [
        report
        for report, grade in zip(evidence.report_ids, evidence.hazard_levels, strict=True)
        if grade is None
    ]
    if levels_used and ungraded:
        findings.caveats += UNGRADED_REPORTS.about(
            ungraded, mode.name, reports=counted(len(ungraded), "ungraded report")
        )
    if not levels_used and mode.history is None and len(ungraded) == len(evidence.report_ids):
        return findings
    history = mode.history or History(events=0)
    for level in LEVELS:
        found = coefficient_of(mode, evidence, level)
        findings.hazard_coefficients.append(
            HazardCoefficientRow(
                mode.name,
                level,
                found.events,
                found.at_or_above,
                found.value,
                found.lower,
                found.upper,
                found.assumed,
            )
        )
        if level in levels_used:
            findings.caveats += _assumptions(mode.name, history, level, found)
    if levels_used and not found.events:
        findings.caveats.append(NOTHING_GRADED(mode=mode.name, number=number + 1))
    return findings


def _stated(history: History) -> dict[int, int]:
    counts = zip(LEVELS, (history.level3, history.level4, history.level5), strict=True)
    return {level: count for level, count in counts if count is not None}


def _least_in_history(history: History, level: int) -> int:
    """Where the level is left out, the events stated at a higher level have still reached it."""
    return max((count for stated, count in _stated(history).items() if stated >= level), default=0)


def _most_in_history(history: History, level: int) -> int:
    return min(
        (count for stated, count in _stated(history).items() if stated <= level), default=history.events
    )


def _assumptions(mode: str, history: History, level: int, coefficient: HazardCoefficient) -> list[Caveat]:
    caveats = []
    if (least := _least_in_history(history, level)) < _most_in_history(history, level):
        caveats.append(
            LEVEL_NOT_IN_HISTORY(mode=mode, level=level, least=least or "none", events=history.events)
        )
    if coefficient.assumed:
        events = coefficient.events
        caveats.append(COEFFICIENT_ASSUMED(mode=mode, level=level, events=events, with_next=events + 1))
    return caveats
