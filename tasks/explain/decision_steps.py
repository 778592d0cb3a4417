"""Naming the decisions behind a change."""

from collections.abc import Iterable

from schemas.ids import key_of
from warehouse.decisions import Decision

_DONE = {"include": "included", "exclude": "excluded"}
_LONGEST_REASON = 120


def described_decisions(changed: Iterable[Decision], case_id: str) -> dict[str, str]:
    """By the key of each report: what was last decided of it for the case, by whom and why."""
    return {
        key_of(each.report_id): _described(each)
        for each in changed
        if each.case_key in ("", key_of(case_id))
        and (each.is_withdrawn or each.decision in _DONE or each.hazard_level)
    }


def _described(each: Decision) -> str:
    if each.is_withdrawn:
        return f"the decision on {each.report_id} withdrawn"
    done = (_DONE.get(each.decision or ""), each.hazard_level and f"graded level {each.hazard_level}")
    reason = " ".join(each.reason.split())
    reason = reason if len(reason) <= _LONGEST_REASON else f"{reason[:_LONGEST_REASON]}…"
    return f"{each.report_id} {' and '.join(map(str, filter(None, done)))} by {each.by}: {reason}"
