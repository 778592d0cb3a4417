"""A case's `[taram]`: its metrics, compliance time and warnings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, floor

import numpy as np

from fleetrisk.risk import Consequence, Outlook, Programme, fleet_risk, individual_risk, taram
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.taram import NINETY_DAYS
from schemas.case import GateLink, Taram
from schemas.errors import InputError
from tasks.assess.methods import compliance
from tasks.assess.methods.method import NO_FLIGHT_LENGTH, Method, Metrics, Programmes, no_rate
from tasks.assess.projection import Estimate, FleetMode, Projection
from tasks.assess.results import Figure, Findings, Forecast, UnitRisk

MAX_FORECAST_MONTHS = 600
REPEATS_WORTH_A_WARNING = 1.01
MOST_OCCUPANTS = 900
"""More than any airliner carries."""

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
        if not all(mode.has_hourly_hazard for mode in self.modes):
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
            findings.exhibits["compliance"] = self._over_time(self.modes).exhibit(of_case)
        if self.full:
            findings.warnings += self._per_aircraft(by_mode) + self._without_occupants()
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
        fleet = sum(float(fleet_risk(each, self.consequence)) for each in outlooks)
        individual = sum(float(individual_risk(each, self.consequence)) for each in outlooks)
        return max(
            self.excess_of("control_fleet_risk", fleet * self.occupants),
            self.excess_of("control_individual_risk", individual),
        )

    def forecast(self, mode: FleetMode, plan: str | None, programme: Programme) -> Forecast:
        outlook = mode.outlook(self.counting, programme)
        months = min(max(ceil(outlook.months_at_risk().max(initial=0)), 1), MAX_FORECAST_MONTHS)
        return Forecast(mode.name, plan, np.maximum(np.diff(outlook.by_month(months), prepend=0), 0))

    def unit_risk(self, mode: FleetMode) -> UnitRisk:
        outlook, units = self.project(mode).outlook, mode.evidence.at_risk
        failing = replace(outlook, counting="first").unit_failures()
        individual = outlook.peak_hazards() * self.consequence.weight
        return UnitRisk(mode.name, units.unit_ids, units.age, failing[mode.units], individual[mode.units])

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
        if not projection.mode.has_hourly_hazard:
            return NO_FLIGHT_LENGTH
        if 0 < months < np.inf and not projection.mode.has_rate:
            return no_rate(self.case)
        return projection.estimate(partial(individual_risk, consequence=self.consequence, months=months))

    def _fatalities(self, weighted_events: Estimate) -> Estimate:
        return weighted_events * self.occupants if self.occupants else NO_OCCUPANTS

    def _compliance(self, modes: Sequence[FleetMode], name: str | None) -> list[Figure]:
        if not all(mode.has_rate for mode in modes):
            return [Figure(metric, None, name, note=no_rate(self.case).note) for metric in compliance.METRICS]
        return self._over_time(modes).figures(name)

    def _over_time(self, modes: Sequence[FleetMode]) -> compliance.RiskOverTime:
        projections = [self.project(mode) for mode in modes]
        return compliance.RiskOverTime(projections, self.consequence, self.guidelines)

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

    def _per_aircraft(self, by_mode: Mapping[str, Metrics]) -> list[str]:
        assert self.case.fleet
        units = self.case.fleet.units_per_aircraft
        risk = units * sum(metrics["individual_risk"].value or 0 for metrics in by_mode.values())
        if units == 1 or not risk:
            return []
        return [
            f"individual_risk, and the compliance time and plans that go by it, are for one unit. An aircraft "
            f"with {units} of them could meet {risk:.3g} ({self.guidelines.level('individual_risk', risk)})."
        ]

    def _without_occupants(self) -> list[str]:
        """A figure that is not assessed must not hide an urgent case."""
        if self.occupants or not all(mode.has_rate for mode in self.modes):
            return []
        outlooks = [self.project(mode).outlook for mode in self.modes]
        events = sum(float(fleet_risk(each, self.consequence, NINETY_DAYS)) for each in outlooks)
        if events * MOST_OCCUPANTS <= self.guidelines.fleet_risk_90d:
            return []
        return [
            f"fleet_risk_90d is not assessed, and would be urgent with "
            f"{floor(self.guidelines.fleet_risk_90d / events) + 1} or more occupants. Add taram.occupants."
        ]
