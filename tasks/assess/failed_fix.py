"""Failures on units that have had a terminating action. The forecast leaves those units out, so it cannot tell."""

from collections.abc import Sequence
from dataclasses import replace

from fleetrisk.risk import worst
from fleetrisk.risk.plans import FAILURES_AFTER_FIX
from tasks.assess.results import Figure, Findings
from tasks.evidence.facts import CaseFacts
from tasks.evidence.model import ModeEvidence
from tasks.evidence.tables import among


def facts_without_failed_fixes(evidence: Sequence[ModeEvidence]) -> CaseFacts | None:
    """With no terminating action in any mode whose fix has failed. None if there is no such mode."""
    failed = [own.earlier for own in evidence if own.earlier and own.earlier.failures_after_fix]
    if not failed:
        return None
    facts = failed[0].facts
    is_fix = (facts.events.kind == "terminated") & among(
        facts.events.mode, (each.mode.name for each in failed)
    )
    return replace(facts, events=facts.events[~is_fix])


def figures_after_fix(evidence: Sequence[ModeEvidence], unfixed: Findings | None) -> list[Figure]:
    """For each mode that has had a fix. `unfixed` is the assessment of the fleet without those that failed."""
    figures = []
    for own in evidence:
        if not own.earlier or (failures := own.earlier.failures_after_fix) is None:
            continue
        figure = Figure(FAILURES_AFTER_FIX.name, len(failures), own.mode, guideline=0, level="acceptable")
        if failures and unfixed:
            level = worst(each.level for each in unfixed.figures if each.mode in (None, own.mode))
            note = f"Without the fix, the fleet's level would be {level}."
            figure = replace(figure, level=worst(["action", level]), note=note)
        figures.append(figure)
    return figures
