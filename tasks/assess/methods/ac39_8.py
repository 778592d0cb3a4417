"""A case's `[ac39_8]`: its risk factors and risks per flight, and the simulation that checks them."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fleetrisk.life.draws import TAILS
from fleetrisk.risk import HazardCoefficient, Outlook, Programme, ac39_8, simulate_failures
from fleetrisk.risk.ac39_8 import SIXTY_DAYS, aircraft_flights
from schemas.case import Ac398
from schemas.errors import InputError
from schemas.mode import History
from tasks.assess.life.coefficients import hazard_coefficients
from tasks.assess.methods.method import NO_FLIGHT_LENGTH, Method, Metrics, Programmes
from tasks.assess.projection import Estimate, FleetMode, Projection
from tasks.assess.results import Figure, Findings, Forecast, UnitRisk

MIN_TRIALS, MAX_TRIALS = 200, 2000
FAILURES_TO_DRAW = 40_000
"""In all of a mode's trials, where that leaves it enough of them."""
MAX_SIMULATED_FAILURES = 2000
STANDARD_ERRORS_APART = 5


@dataclass
class Ac398Method(Method):
    given: Ac398
    _coefficients: dict[str, dict[int, HazardCoefficient]] = field(default_factory=dict, init=False)
    _as_it_is: dict[str, Metrics] = field(default_factory=dict, init=False)

    counting = ac39_8.COUNTING
    judges_total = False

    @property
    def months(self) -> float:
        return self.given.horizon_months

    @property
    def levels(self) -> list[int]:
        return sorted(set(self.given.levels))

    @property
    def criteria(self) -> tuple[str, ...]:
        return tuple(
            f"{name}_l{level}" for name in ("risk_factor", "per_flight_60d") for level in self.levels
        )

    @property
    def lacking(self) -> str | None:
        unknown = any(np.isnan(mode.fleet.age_per_flight[mode.units]).any() for mode in self.modes)
        return NO_FLIGHT_LENGTH.note if unknown else None

    def assess(self) -> Findings:
        assert self.case.fleet
        if not all(mode.has_rate for mode in self.modes):
            raise InputError(
                f"usage.{self.case.fleet.clock}_per_month is missing. AC 39-8 counts failures over months, "
                "and the records do not say how much the units fly: add it."
            )
        findings = Findings()
        for mode in self.modes:
            findings.add(self._refit_coefficients(mode))
            self._as_it_is[mode.name] = self._metrics(self.project(mode))
        findings.figures += self.figures(self._as_it_is, None, None)
        if self.case.fleet.future_deliveries:
            findings.warnings.append(
                "fleet.future_deliveries have no dates, so the AC 39-8 figures leave them out: "
                "its risk factors are for today's units alone."
            )
        if self.full:
            findings.add(self._simulate())
        return findings

    def plan_figures(self, plan: str, programmes: Programmes) -> list[Figure]:
        by_mode = self._as_it_is | {
            mode.name: self._metrics(self.project(mode, programmes[mode.name]))
            for mode in self.modes
            if mode.name in programmes
        }
        return self.figures(by_mode, programmes, plan)

    def excess(self, programmes: Programmes) -> float:
        ratios = []
        for mode in self.modes:
            if mode.name in programmes:
                metrics = self._metrics(replace(self.project(mode, programmes[mode.name]), intervals=False))
                ratios += [self.excess_of(name, metrics[name].value) for name in self.criteria]
        return max(ratios)

    def forecast(self, mode: FleetMode, plan: str | None, programme: Programme) -> Forecast:
        running = mode.outlook(self.counting, programme).by_month(int(self.months), Outlook.missed_failures)
        return Forecast(mode.name, plan, np.maximum(np.diff(running, prepend=0), 0))

    def unit_risk(self, mode: FleetMode) -> UnitRisk:
        units = mode.evidence.at_risk
        failing = replace(self.project(mode).outlook, counting="first").unit_failures(self.months)
        return UnitRisk(
            mode.name, units.unit_ids, units.age, failing[mode.units], np.full(len(units.age), np.nan)
        )

    def _refit_coefficients(self, mode: FleetMode) -> Findings:
        # With no graded event at all, 1/(n + 1) is 1: every failure is taken to reach the level.
        given = mode.mode.model_copy(update={"history": mode.mode.history or History(events=0)})
        coefficients, findings = hazard_coefficients(given, mode.evidence, self.levels)
        self._coefficients[mode.name] = coefficients
        if not coefficients[self.levels[0]].events:
            findings.warnings.append(
                f"{mode.name}: no event is graded, so every failure counts at every hazard level. "
                f"Add modes[{mode.number + 1}].history, or give the reports a hazard_level."
            )
        return findings

    def _metrics(self, projection: Projection) -> Metrics:
        failures, soon = (
            projection.estimate(partial(Outlook.missed_failures, months=months))
            for months in (self.months, SIXTY_DAYS)
        )
        per_flight = failures * self._per_flight(projection, self.months)
        per_flight_soon = soon * self._per_flight(projection, SIXTY_DAYS)
        metrics = {"horizon_failures": failures}
        for level in self.levels:
            found = self._coefficients[projection.mode.name][level]
            coefficient = Estimate(
                found.value, found.draws(projection.mode.number) if projection.intervals else None
            )
            metrics[f"risk_factor_l{level}"] = failures * coefficient
            metrics[f"per_flight_l{level}"] = per_flight * coefficient
            metrics[f"per_flight_60d_l{level}"] = per_flight_soon * coefficient
        return metrics

    def _per_flight(self, projection: Projection, months: float) -> Estimate:
        assert self.case.fleet
        flights = aircraft_flights(projection.outlook, months, self.case.fleet.units_per_aircraft)
        return NO_FLIGHT_LENGTH if np.isnan(flights) else Estimate(1 / flights if flights else 0.0)

    def _simulate(self) -> Findings:
        findings = Findings()
        spreads = []
        for mode in self.modes:
            outlook = self.project(mode).outlook
            exact = self._as_it_is[mode.name]["horizon_failures"].value or 0.0
            trials = int(np.clip(FAILURES_TO_DRAW / max(exact, 1), MIN_TRIALS, MAX_TRIALS))
            if exact > MAX_SIMULATED_FAILURES:
                note = f"not simulated: over {MAX_SIMULATED_FAILURES:,} failures are expected"
                findings.figures.append(Figure("simulated_failures", None, mode.name, note=note))
                continue
            counts = simulate_failures(outlook, self.months, trials, seed=mode.number)
            spread = _spread(counts)
            spreads.append({"mode": mode.name, "exact": exact, **spread})
            findings.figures.append(
                Figure(
                    "simulated_failures", spread["mean"], mode.name, None, spread["lower"], spread["upper"]
                )
            )
            error = np.sqrt(max(counts.var(), min(exact, 1), 1 / trials) / trials)
            if abs(spread["mean"] - exact) > STANDARD_ERRORS_APART * error:
                findings.warnings.append(
                    f"{mode.name}: the simulation gives {spread['mean']:.4g} failures, too far from the "
                    f"exact {exact:.4g} to be chance. Distrust both, and report it as a fault in fleetrisk."
                )
        findings.exhibits["simulation"] = spreads
        return findings


def _spread(counts: Any) -> dict[str, Any]:
    """The mean, the range that holds 90% of the trials, and the share of them in each bar of a histogram."""
    lower, upper = np.quantile(counts, TAILS, method="inverted_cdf").tolist()
    least = int(counts.min())
    width = int(counts.max() - least) // 40 + 1
    shares = np.bincount((counts - least) // width) / len(counts)
    return {
        "trials": len(counts),
        "mean": float(counts.mean()),
        "lower": float(lower),
        "upper": float(upper),
        "failures": list(range(least, least + width * len(shares), width)),
        "shares": shares.tolist(),
    }
