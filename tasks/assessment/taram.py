"""A case's `[taram]`: its metrics, compliance time and warnings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from math import ceil
from typing import Any

import numpy as np

from fleetrisk.risk import Consequence, Outlook, Programme, fleet_risk, individual_risk, taram
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.taram import NINETY_DAYS, ComplianceTime, compliance_time
from schemas.case import GateLink, Taram
from schemas.errors import InputError
from tasks.assessment.method import NO_FLIGHT_LENGTH, Method, Metrics, Programmes, no_rate
from tasks.assessment.projection import Estimate, FleetMode, Projection
from tasks.assessment.results import Figure, Findings, Forecast, UnitRisk
from tasks.assessment.uncertainty import interval

MAX_FORECAST_MONTHS = 600
REPEATS_WORTH_A_WARNING = 1.01

NO_OCCUPANTS = Estimate(None, note="not assessed: it counts fatalities. Add taram.occupants.")


def consequence_of(given: Taram, gate_probability: Callable[[GateLink], float]) -> Consequence:
    if given.severity is not None:
        return Consequence(given.non_detection, given.severity)
    outcomes = [
        (
            [gate_probability(link) if isinstance(link, GateLink) else link for link in each.chain],
            each.injury_ratio,
        )
        for each in given.outcomes
    ]
    if (severity := taram.severity(outcomes)) > 1 + 1e-9:
        raise InputError(
            f"taram.outcomes: the chains times their injury ratios add up to {severity:.4g}, and a "
            "severity cannot be over 1. Make the outcomes exclude one another."
        )
    return Consequence(given.non_detection, severity)


def _has_flight_length(mode: FleetMode) -> bool:
    """Individual risk needs it to turn cycles into hours, or to end the first flight of a falling hazard."""
    fleet = mode.fleet
    return not np.isnan(fleet.age_per_hour * (fleet.age_per_flight if mode.life.shape < 1 else 1)).any()


@dataclass
class TaramMethod(Method):
    consequence: Consequence
    occupants: float | None

    counting = taram.COUNTING
    judges_total = True

    @property
    def months(self) -> float:
        return np.inf

    @property
    def criteria(self) -> tuple[str, ...]:
        return ("control_fleet_risk", "control_individual_risk")

    @property
    def lacking(self) -> str | None:
        if not all(mode.has_rate for mode in self.modes):
            return no_rate(self.case).note
        if not all(map(_has_flight_length, self.modes)):
            return NO_FLIGHT_LENGTH.note
        return None if self.occupants else NO_OCCUPANTS.note

    def assess(self) -> Findings:
        by_mode = {mode.name: self._metrics(self.project(mode)) for mode in self.modes}
        findings = Findings(figures=self.figures(by_mode, None, None))
        for mode in self.modes:
            findings.figures += self._compliance([mode], mode.name)
            findings.warnings += self._repeats(mode, by_mode[mode.name]["expected_failures"])
        if len(self.modes) > 1:
            findings.figures += self._compliance(self.modes, None)
        if self.full and all(mode.has_rate for mode in self.modes):
            of_case = [figure.value for figure in findings.figures if figure.metric == "compliance_months"][
                -1
            ]
            findings.exhibits["compliance"] = self._exhibit(of_case)
        if self.consequence.weight == 0:
            findings.warnings.append(
                "taram: non_detection or the severity is zero, so every risk is zero however many "
                "units fail. Check both."
            )
        return findings

    def plan_figures(self, plan: str, programmes: Programmes) -> list[Figure]:
        """The total also counts the modes that the plan leaves alone, for as long as the plan runs."""
        runs_for = max(np.inf if p.lasting else np.max(p.reached, initial=0) for p in programmes.values())
        by_mode = {}
        for mode in self.modes:
            projection = self.project(mode, programmes.get(mode.name, UNCORRECTED))
            metrics = by_mode[mode.name] = self._metrics(projection)
            fleet, individual = metrics["fleet_risk"], metrics["individual_risk"]
            if mode.name not in programmes:
                fleet, individual = self._fleet(projection, runs_for), self._individual(projection, runs_for)
            metrics |= {"control_fleet_risk": self._fatalities(fleet), "control_individual_risk": individual}
        return self.figures(by_mode, programmes, plan)

    def excess(self, programmes: Programmes) -> float:
        assert self.occupants
        outlooks = [mode.outlook(self.counting, programmes[mode.name]) for mode in self.modes]
        fatalities = sum(fleet_risk(each, self.consequence) for each in outlooks) * self.occupants
        individual = sum(individual_risk(each, self.consequence) for each in outlooks)
        limits = [self.guidelines.limit(metric) for metric in self.criteria]
        return float(np.max(np.divide([fatalities, individual], np.array(limits))))

    def forecast(self, mode: FleetMode, plan: str | None, programme: Programme) -> Forecast:
        outlook = mode.outlook(self.counting, programme)
        months = min(max(ceil(outlook.months_at_risk().max(initial=0)), 1), MAX_FORECAST_MONTHS)
        return Forecast(mode.name, plan, np.maximum(np.diff(outlook.by_month(months), prepend=0), 0))

    def unit_risk(self, mode: FleetMode) -> UnitRisk:
        outlook, units = self.project(mode).outlook, mode.evidence.at_risk
        failing = replace(outlook, counting="first").unit_failures()
        individual = outlook.peak_hazards() * self.consequence.weight
        return UnitRisk(mode.name, units.unit_ids, units.age, failing[mode.units], individual[mode.units])

    def _exhibit(self, compliance_months: float | None) -> dict[str, Any]:
        """The case's risks against the time that is allowed for a fix."""
        last = max(self._last_retirement(self.modes), 1)
        end = ceil(last if compliance_months is None else min(last, max(2 * compliance_months, 12)))
        months = np.unique(np.linspace(0, end, 25).round())
        outlooks = [self.project(mode).outlook for mode in self.modes]
        curves = {
            risk.__name__: sum(risk(outlook, self.consequence, months[:, None]) for outlook in outlooks)
            for risk in (fleet_risk, individual_risk)
        }
        return {
            "months": months.tolist(),
            **{
                name: np.asarray(curve).tolist() if np.isfinite(curve).all() else None
                for name, curve in curves.items()
            },
            "fleet_risk_guideline": self.guidelines.fleet_risk,
            "individual_risk_guideline": self.guidelines.individual_risk_urgent,
            "compliance_months": compliance_months,
        }

    def _metrics(self, projection: Projection) -> Metrics:
        failures = projection.estimate(Outlook.failures)
        inspected = projection.outlook.programme.missed is not None
        return {
            "expected_failures": failures,
            "fleet_risk": self._fleet(projection, np.inf)
            if inspected
            else failures * self.consequence.weight,
            "individual_risk": self._individual(projection, np.inf),
            "individual_risk_now": self._individual(projection, 0.0),
            "fleet_risk_90d": self._fatalities(self._fleet(projection, NINETY_DAYS)),
        }

    def _fleet(self, projection: Projection, months: float) -> Estimate:
        if 0 < months < np.inf and not projection.mode.has_rate:
            return no_rate(self.case)
        return projection.estimate(partial(fleet_risk, consequence=self.consequence, months=months))

    def _individual(self, projection: Projection, months: float) -> Estimate:
        if not _has_flight_length(projection.mode):
            return NO_FLIGHT_LENGTH
        if 0 < months < np.inf and not projection.mode.has_rate:
            return no_rate(self.case)
        return projection.estimate(partial(individual_risk, consequence=self.consequence, months=months))

    def _fatalities(self, weighted_events: Estimate) -> Estimate:
        return weighted_events * self.occupants if self.occupants else NO_OCCUPANTS

    def _last_retirement(self, modes: Sequence[FleetMode]) -> float:
        return max(float(self.project(mode).outlook.months_at_risk().max(initial=0)) for mode in modes)

    def _compliance(self, modes: Sequence[FleetMode], name: str | None) -> list[Figure]:
        units = ("months", "days")
        if not all(mode.has_rate for mode in modes):
            return [Figure(f"compliance_{unit}", None, name, note=no_rate(self.case).note) for unit in units]
        projections = [self.project(mode) for mode in modes]
        points = [replace(each, intervals=False) for each in projections]
        last = self._last_retirement(modes)
        time = compliance_time(lambda months: float(self._time_excess(points, months)), last)
        bounds: list[ComplianceTime | None] = [None, None]
        if self.full and any(len(mode.fit.lives) > 1 for mode in modes):
            # The shortest plausible time is that of the highest plausible risk.
            risks = cache(lambda months: interval(self._time_excess(projections, months)))
            bounds = [compliance_time(lambda t, e=end: risks(t)[e], last, time) for end in (1, 0)]  # type: ignore[misc]
        note = None if time else "no limit: the units in service stay within the guidelines until they retire"
        if not all(map(_has_flight_length, modes)):
            note = "by fleet risk alone, since individual risk is not assessed"
        figures = []
        for unit in units:
            value, lower, upper = (each and getattr(each, unit) for each in (time, *bounds))
            if value is not None:
                lower, upper = lower and min(lower, value), upper if upper is None else max(upper, value)
            figures.append(Figure(f"compliance_{unit}", value, name, None, lower, upper, note=note))
        return figures

    def _time_excess(self, projections: Sequence[Projection], months: float) -> Any:
        """The higher of the two risks within this time, each as a multiple of its guideline."""
        fleet = sum(self._fleet(each, months).spread for each in projections)
        individual = sum(
            risk.spread for each in projections if (risk := self._individual(each, months)).value is not None
        )
        limits = self.guidelines
        return np.maximum(fleet / limits.fleet_risk, individual / limits.individual_risk_urgent)

    def _repeats(self, mode: FleetMode, counted: Estimate) -> list[str]:
        outlook = self.project(mode).outlook
        if mode.mode.after_failure != "stays" or outlook.counting != "first" or not counted.value:
            return []
        with_repeats = float(replace(outlook, counting="every").failures())
        if with_repeats <= REPEATS_WORTH_A_WARNING * counted.value:
            return []
        risk = with_repeats * self.consequence.weight
        return [
            f"{mode.name}: TARAM counts each unit's first failure only, but these units stay in service. "
            f"With repeats there are {with_repeats:.4g} failures against {counted.value:.4g}, and a fleet "
            f"risk of {risk:.3g} ({self.guidelines.level('fleet_risk', risk)})."
        ]
