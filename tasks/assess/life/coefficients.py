"""A mode's hazard coefficients, refitted from its history and its graded reports."""

from collections.abc import Collection

from fleetrisk.risk.hazard_coefficient import HazardCoefficient
from schemas.mode import History, Mode
from tasks.assess.results import Findings, HazardCoefficientRow
from tasks.evidence.model import ModeEvidence

LEVELS = (3, 4, 5)


def hazard_coefficients(
    mode: Mode, evidence: ModeEvidence, levels_used: Collection[int] = ()
) -> tuple[dict[int, HazardCoefficient], Findings]:
    """The coefficient of each level; none without a history or a graded report.

    Only the `levels_used`, on which the case's results rest, give warnings.
    """
    grades = [grade for grade in evidence.hazard_levels if grade is not None]
    findings = Findings()
    if levels_used and (ungraded := len(evidence.hazard_levels) - len(grades)):
        findings.warnings.append(
            f"{mode.name}: the hazard coefficient leaves out {ungraded} ungraded "
            f"report{'s' * (ungraded > 1)}. Give each a hazard_level."
        )
    if mode.history is None and not grades:
        return {}, findings

    history = mode.history or History(events=0)
    coefficients = {}
    for level in LEVELS:
        reached = _least_in_history(history, level) + sum(grade >= level for grade in grades)
        found = coefficients[level] = HazardCoefficient(history.events + len(grades), reached)
        findings.hazard_coefficients.append(
            HazardCoefficientRow(
                mode.name, level, found.events, reached, found.value, found.lower, found.upper, found.assumed
            )
        )
        if level in levels_used:
            findings.warnings += [f"{mode.name}: {text}" for text in _assumptions(history, level, found)]
    return coefficients, findings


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


def _assumptions(history: History, level: int, coefficient: HazardCoefficient) -> list[str]:
    warnings = []
    if (least := _least_in_history(history, level)) < _most_in_history(history, level):
        warnings.append(
            f"history leaves out level{level}, so {least or 'none'} of its {history.events} events are "
            f"counted at level {level} or above, and the risk may be too low. Add level{level} to history."
        )
    if coefficient.assumed:
        warnings.append(
            f"none of {coefficient.events} graded events reached level {level}, so its hazard coefficient "
            f"assumes that the next will: 1/{coefficient.events + 1}."
        )
    return warnings
