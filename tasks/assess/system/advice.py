"""What to do about a system case."""

import math

from tasks.assess.results import Findings

DOUBT_WORTH_SAYING = 0.05


def advice(findings: Findings, longest_mission: float | None) -> list[str]:
    judged = [figure for figure in findings.figures if figure.level]
    if crossed := [figure for figure in judged if figure.level == "action"]:
        remedy = _leading_event(findings)
        if longest_mission and math.isfinite(longest_mission) and crossed[-1].metric == "safety_index":
            remedy = f"Keep missions to {_rounded_down(longest_mission):g} hours or less. {remedy}"
        return [remedy]
    if not judged:
        return []
    doubt = max(figure.p_exceeds or 0 for figure in judged)
    if doubt >= DOUBT_WORTH_SAYING:
        return [f"The system is within its limits, with a {doubt:.0%} chance of being over one. Watch it."]
    return ["The system is within its limits. No action is needed."]


def _leading_event(findings: Findings) -> str:
    for row in findings.exhibits.get("importance", ()):
        if (share := row["fussell_vesely"] or 0) > 0:
            name = f"{row['event']} ({row['label']})" if row["label"] else row["event"]
            return f"To lower the risk, start with {name}: {share:.0%} of the top event depends on it."
    return "To lower the risk, make the leading events rarer or add redundancy."


def _rounded_down(hours: float) -> float:
    step = 10.0 ** (math.floor(math.log10(hours)) - 2)
    return math.floor(hours / step) * step
