"""What each metric is called and measured in, and which of a case's figures matter most."""

from collections.abc import Sequence
from math import floor, isfinite, log10

from fleetrisk.risk import LEVELS
from tasks.publish.report.numbers import beside, number
from warehouse.sql import Row

METRICS = {
    "expected_failures": ("Expected failures", "before retirement"),
    "fleet_risk": ("Fleet risk", "weighted events"),
    "individual_risk": ("Individual risk", "per flight hour"),
    "individual_risk_now": ("Individual risk today", "per flight hour"),
    "fleet_risk_90d": ("90-day fleet risk", "fatalities"),
    "compliance_months": ("Compliance time", "months"),
    "compliance_days": ("Compliance time", "days"),
    "control_fleet_risk": ("Control-program fleet risk", "fatalities"),
    "control_individual_risk": ("Control-program individual risk", "per flight hour"),
    "horizon_failures": ("Expected failures", "in the horizon"),
    "simulated_failures": ("Simulated failures", "in the horizon"),
    "overdue_units": ("Overdue units", "units"),
    "top_probability": ("Top event probability", "per mission"),
    "system_risk": ("System risk", "expected loss per mission"),
    "safety_index": ("Safety index", "probability"),
    "safety_index_product": ("Safety index, as a product", "probability"),
    "longest_mission_hours": ("Longest safe mission", "hours"),
    **{
        f"{metric}_l{level}": (f"Level {level} {name}", unit)
        for level in (3, 4)
        for metric, name, unit in (
            ("risk_factor", "risk factor", "events in the horizon"),
            ("per_flight", "risk per flight", "events per flight"),
            ("per_flight_60d", "60-day risk per flight", "events per flight"),
        )
    },
}


def name_of(metric: str) -> str:
    if metric.startswith("outcome_"):
        return f"Outcome “{metric.removeprefix('outcome_')}”"
    return METRICS.get(metric, (metric, ""))[0]


def unit_of(metric: str) -> str:
    return "per mission" if metric.startswith("outcome_") else METRICS.get(metric, (metric, ""))[1]


def value_of(figure: Row) -> str:
    value = figure["value"]
    # Rounded up, a limit would allow too much.
    if figure["metric"] == "longest_mission_hours" and value and isfinite(value):
        step = min(10.0 ** (floor(log10(value)) - 2), 1)
        value = floor(value / step + 1e-9) * step
    return beside(value, figure["guideline"])


def excess(figure: Row) -> float:
    """Over 1 past the guideline. A safety index is judged by what it lacks of 1."""
    value, guideline = figure["value"], figure["guideline"]
    if figure["metric"] == "safety_index":
        value, guideline = 1 - value, 1 - guideline
    return float(value / guideline if guideline else value and float("inf"))


def most_pressing(figures: Sequence[Row]) -> list[Row]:
    """The judged figures, by level and then by how far they are past their guidelines."""
    judged = [figure for figure in figures if figure["level"] and figure["value"] is not None]
    return sorted(judged, key=lambda figure: (LEVELS.index(figure["level"]), excess(figure)), reverse=True)


def leading_figure(case: Row) -> Row | None:
    """The figure that sets the case's level."""
    in_force = {None, *(plan["plan"] for plan in case["plans"] if plan["adopted"])}
    return next(iter(most_pressing([each for each in case["figures"] if each["plan"] in in_force])), None)


def verdict(case: Row) -> str:
    if case["error"]:
        return "This case could not be assessed, so its risk is unknown."
    figure = leading_figure(case)
    if figure is None:
        return "No figure of this case has both a value and a guideline, so nothing has been judged."
    statement = _statement(figure)
    if case["level"] != "acceptable":
        return f"{statement}."
    unjudged = any(each["guideline"] is not None and each["value"] is None for each in case["figures"])
    return f"Every figure{' that could be assessed' if unjudged else ''} holds its guideline. {statement}."


def _statement(figure: Row) -> str:
    metric, value, guideline = figure["metric"], figure["value"], figure["guideline"]
    subject = name_of(metric) + (f" from {figure['mode']}" if figure["mode"] else "")
    subject += f" under “{figure['plan']}”" if figure["plan"] else ""
    if metric == "overdue_units":
        return f"{subject}: {number(value)}"
    shown, limit, times = beside(value, guideline), number(guideline, 6), excess(figure)
    if metric == "safety_index":
        return f"{subject} is {shown}, against a minimum of {limit}"
    relation = "within" if figure["level"] == "acceptable" else "just over"
    relation = f"{number(times, 2)} times" if 1.1 <= times < float("inf") else relation
    return f"{subject} is {shown} {unit_of(metric)}, {relation} the guideline of {limit}"
