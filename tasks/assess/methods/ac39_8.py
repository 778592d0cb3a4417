"""A case's `[ac39_8]`: its risk factors and risks per flight, and the simulation that checks them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fleetrisk.life.draws import TAILS
from fleetrisk.risk import ac39_8, simulate_failures
from fleetrisk.risk.ac39_8 import HORIZON_FAILURES, SIMULATED_FAILURES
from schemas.case import MethodTable
from schemas.errors import InputError
from schemas.toml_file import Count
from tasks.assess.lacks import no_rate
from tasks.assess.methods.method import Method
from tasks.assess.projection import FleetMode
from tasks.assess.results import Figure, Findings
from tasks.caveats import caveat_kind
from tasks.wording import some_of

MAX_HORIZON_MONTHS = 1200
MIN_TRIALS, MAX_TRIALS = 200, 2000
FAILURES_TO_DRAW = 40_000
"""In all of a mode's trials, where that leaves it enough of them."""
MAX_SIMULATED_FAILURES = 2000
STANDARD_ERRORS_APART = 5

DELIVERIES_UNDATED = caveat_kind(
    "deliveries_undated",
    may_understate=True,
    meaning="Future deliveries have no dates, so figures for a set time leave them out",
    sentence="fleet.future_deliveries have no dates, so the AC 39-8 figures leave them out: its risk factors "
    "are for today's units alone.",
)
SIMULATION_DISAGREES = caveat_kind(
    "simulation_disagrees",
    may_understate=True,
    meaning="The simulation and the exact count differ by more than chance",
    sentence="the simulation gives {simulated:.4g} failures, too far from the exact {exact:.4g} to be chance. "
    "Distrust both, and report it as a fault in fleetrisk.",
)


class Ac398(MethodTable):
    horizon_months: Annotated[Count, Field(ge=1, le=MAX_HORIZON_MONTHS)]
    levels: Annotated[list[Literal[3, 4]], Field(min_length=1)] = Field(default=[3, 4])

    @property
    def horizon(self) -> float:
        return self.horizon_months

    @property
    def hazard_levels(self) -> list[int]:
        return sorted(set(self.levels))


class Ac398Method(Method):
    key, title, table = "ac39_8", "AC 39-8", Ac398
    counting = ac39_8.COUNTING
    judges_total = False

    def inputs(self, mode: FleetMode) -> dict[str, Any]:
        return {"units_per_aircraft": self.fleet.units_per_aircraft}

    def assess(self) -> Findings:
        if not all(mode.has_rate for mode in self.modes):
            raise InputError.missing_key(
                no_rate(self.fleet).key,
                "AC 39-8 counts failures over months, and the records do not say how much the units fly: add it.",
            )
        findings = super().assess()
        if self.fleet.future_deliveries:
            findings.caveats.append(DELIVERIES_UNDATED())
        if self.full:
            findings.add(self._simulate())
        return findings

    def closing_advice(self, findings: Findings) -> Iterator[str]:
        modes = [
            plan.mode or ""
            for plan in findings.solved_plans
            if plan.measure == "within_months" and plan.any_passes
        ]
        if modes and len(self.case.methods) == 1:
            subject = f" for {some_of(modes)}" if len(self.modes) > 1 else ""
            yield f"Only the long-term risk per flight is too high{subject}: a fix is needed, by no set date."

    def _simulate(self) -> Findings:
        findings = Findings()
        spreads = []
        for mode in self.modes:
            outlook = self.project(mode).outlook
            exact = self.uncorrected[mode.name][HORIZON_FAILURES].value or 0.0
            trials = int(np.clip(FAILURES_TO_DRAW / max(exact, 1), MIN_TRIALS, MAX_TRIALS))
            if exact > MAX_SIMULATED_FAILURES:
                note = f"not simulated: over {MAX_SIMULATED_FAILURES:,} failures are expected"
                findings.figures.append(Figure(SIMULATED_FAILURES.name, None, mode.name, note=note))
                continue
            counts = simulate_failures(outlook, self.months, trials, seed=mode.number)
            spread = _spread(counts)
            spreads.append({"mode": mode.name, "exact": exact, **spread})
            findings.figures.append(
                Figure(
                    SIMULATED_FAILURES.name, spread["mean"], mode.name, None, spread["lower"], spread["upper"]
                )
            )
            error = np.sqrt(max(counts.var(), min(exact, 1), 1 / trials) / trials)
            if abs(spread["mean"] - exact) > STANDARD_ERRORS_APART * error:
                findings.caveats.append(
                    SIMULATION_DISAGREES(mode=mode.name, simulated=spread["mean"], exact=exact)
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
