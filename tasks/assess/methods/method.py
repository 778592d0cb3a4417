"""What a method is. With a table, and metrics that name it, it can assess a fleet and judge plans."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial, reduce
from math import ceil, inf
from operator import add
from typing import Any, ClassVar

import numpy as np

from fleetrisk.risk import METRICS, Outlook, Programme
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.metric import Metric, Overrides
from fleetrisk.risk.outlook import Counting
from schemas.case import Case, Fleet, GateLink, MethodTable
from schemas.errors import InputError
from tasks.assess.lacks import NO_FLIGHT_LENGTH, Lack, no_rate
from tasks.assess.projection import Estimate, FleetMode, Projection
from tasks.assess.results import Figure, Findings, Forecast, UnitRisk
from tasks.assess.uncertainty import interval

MAX_FORECAST_MONTHS = 600

Programmes = Mapping[str, Programme]
"""A plan, for each of the modes that it names."""

Estimates = dict[Metric, Estimate]


@dataclass
class Method:
    case: Case
    modes: Sequence[FleetMode]
    gate_probability: Callable[[GateLink], float]
    full: bool
    """If not, point figures only."""
    _projections: dict[str, Projection] = field(default_factory=dict, init=False)

    key: ClassVar[str]
    """The name of its table in a case file, and the `method` of its metrics."""
    title: ClassVar[str]
    table: ClassVar[type[MethodTable]]
    counting: ClassVar[dict[str, Counting]] = {"leaves": "first", "stays": "every", "renewed": "renewed"}
    """By what becomes of a unit after a failure."""
    judges_total: ClassVar[bool] = True
    """Whether the sum of the modes must hold the guidelines too."""
    unconfirmed: ClassVar[str | None] = None
    """What the report must say of its guidelines' sources."""

    def inputs(self, mode: FleetMode) -> dict[str, Any]:
        """What its metrics' formulas may ask for, besides `outlook` and `months`.

        A `Lack` leaves those that ask for it unassessed. An `Estimate` is an uncertain factor.
        """
        return dict(self.given)

    def assess(self) -> Findings:
        """The fleet as it is, with nothing done."""
        return Findings(figures=self.figures(self.uncorrected, None, None))

    def deadline_advice(self, findings: Findings, as_of: date) -> Iterator[str]:
        """What leads the advice on a case that is over a guideline."""
        return iter(())

    def closing_advice(self, findings: Findings) -> Iterator[str]:
        return iter(())

    def plan_advice(self, over: Sequence[Figure]) -> Iterator[str]:
        """On a plan that ends and passes, given the figures that stay over their guidelines under it."""
        return iter(())

    @property
    def given(self) -> Any:
        return self.case.methods[self.key]

    @property
    def fleet(self) -> Fleet:
        assert self.case.fleet
        return self.case.fleet

    @cached_property
    def guidelines(self) -> Overrides:
        return self.case.guidelines.given

    @property
    def months(self) -> float:
        """How far ahead it looks."""
        return float(self.given.horizon)

    @cached_property
    def metrics(self) -> list[Metric]:
        levels = (None, *self.given.hazard_levels)
        return [each for each in METRICS.values() if each.method == self.key and each.hazard_level in levels]

    @cached_property
    def criteria(self) -> list[Metric]:
        """The metrics whose guidelines a plan must hold. The first ranks plans of equal cost."""
        chosen = [metric for metric in self.metrics if metric.role != "figure"]
        return sorted(chosen, key=lambda metric: metric.days_ahead is not None)

    @property
    def lacking(self) -> Lack | None:
        """What keeps a plan with a deadline from being judged, if anything does."""
        if not all(mode.has_rate for mode in self.modes):
            return no_rate(self.fleet)
        lacks = (
            self._lack(metric, mode, self.months) for metric in self.criteria[::-1] for mode in self.modes
        )
        return next(filter(None, lacks), None)

    @cached_property
    def uncorrected(self) -> dict[str, Estimates]:
        metrics = [metric for metric in self.metrics if metric.role != "control"]
        return {mode.name: self._estimates(metrics, self.project(mode)) for mode in self.modes}

    def plan_figures(self, plan: str, programmes: Programmes) -> list[Figure]:
        """The total also counts the modes that the plan leaves alone; their control risks, while it runs."""
        runs_for = max(inf if p.lasting else np.max(p.reached, initial=0) for p in programmes.values())
        controls = [metric for metric in self.metrics if metric.role == "control"]
        by_mode = {
            mode.name: self._estimates(self.metrics, self.project(mode, programmes[mode.name]))
            if mode.name in programmes
            else self.uncorrected[mode.name] | self._estimates(controls, self.project(mode), runs_for)
            for mode in self.modes
        }
        return self.figures(by_mode, programmes, plan)

    def excess(self, programmes: Programmes) -> float:
        """The highest of a plan's criteria, as a multiple of its guideline. What has no value does not pass."""
        by_mode = [
            self._estimates(
                self.criteria, replace(self.project(mode, programmes[mode.name]), intervals=False)
            )
            for mode in self.modes
            if mode.name in programmes
        ]
        ratios = [0.0]
        for metric in self.criteria:
            own = [estimates[metric] for estimates in by_mode]
            for estimate in [reduce(add, own)] if self.judges_total else own:
                if estimate.value is None or np.isnan(estimate.value):
                    return inf
                ratios.append(metric.times_guideline(estimate.value, metric.limit(self.guidelines) or 0))
        return max(ratios)

    def forecast(self, mode: FleetMode, plan: str | None, programme: Programme) -> Forecast:
        outlook = mode.outlook(self.counting, programme)
        if self.months < inf:
            running = outlook.by_month(int(self.months), Outlook.missed_failures)
        else:
            running = outlook.by_month(
                min(max(ceil(outlook.months_at_risk().max(initial=0)), 1), MAX_FORECAST_MONTHS)
            )
        return Forecast(mode.name, plan, np.maximum(np.diff(running, prepend=0), 0))

    def unit_risk(self, mode: FleetMode) -> UnitRisk:
        units = mode.evidence.at_risk
        failing = replace(self.project(mode).outlook, counting="first").unit_failures(self.months)
        return UnitRisk(
            mode.name, units.unit_ids, units.age, failing[mode.units], np.full(len(units.age), np.nan)
        )

    def project(self, mode: FleetMode, programme: Programme = UNCORRECTED) -> Projection:
        if programme is UNCORRECTED and mode.name in self._projections:
            return self._projections[mode.name]
        projection = Projection(mode, mode.outlook(self.counting, programme), self.months, self.full)
        if programme is UNCORRECTED:
            self._projections[mode.name] = projection
        return projection

    def estimate(self, metric: Metric, projection: Projection, months: float | None = None) -> Estimate:
        """The metric's own formula, at the fitted life and at each plausible one."""
        assert metric.formula
        months = self.months if months is None else months
        if lack := self._lack(metric, projection.mode, months):
            return Estimate(None, lack=lack)
        given = self._arguments(metric, projection.mode, months)
        factors = {name: value for name, value in given.items() if isinstance(value, Estimate)}
        formula = partial(metric.formula, **given | {name: each.value for name, each in factors.items()})
        estimate = projection.estimate(formula)
        for factor in factors.values() if projection.intervals else ():
            estimate *= factor.relative()
        return estimate

    def figures(
        self, by_mode: Mapping[str, Estimates], plan: Programmes | None, name: str | None
    ) -> list[Figure]:
        """Rows for each mode, or for those of a plan, and for the total of all modes if there are several."""
        rows = [
            self._figure(metric, estimate, mode, name, judged=True)
            for mode, estimates in by_mode.items()
            if plan is None or mode in plan
            for metric, estimate in estimates.items()
        ]
        if len(by_mode) > 1:
            for metric in next(iter(by_mode.values())):
                total = reduce(add, (estimates[metric] for estimates in by_mode.values()))
                rows.append(self._figure(metric, total, None, name, judged=self.judges_total))
        return rows

    def _estimates(
        self, metrics: Sequence[Metric], projection: Projection, months: float | None = None
    ) -> Estimates:
        return {metric: self.estimate(metric, projection, months) for metric in metrics}

    def _arguments(self, metric: Metric, mode: FleetMode, months: float) -> dict[str, Any]:
        offered = self._inputs[mode.name] | {"months": months}
        if metric.hazard_level:
            offered["hazard_coefficient"] = mode.hazard_coefficient(metric.hazard_level, self.full)
        return {name: offered[name] for name in metric.arguments if name in offered}

    @cached_property
    def _inputs(self) -> dict[str, dict[str, Any]]:
        return {mode.name: self.inputs(mode) for mode in self.modes}

    def _lack(self, metric: Metric, mode: FleetMode, months: float) -> Lack | None:
        for name in metric.arguments:
            if isinstance(value := self._inputs[mode.name].get(name), Lack):
                return value
        if ("hourly hazard" in metric.needs and not mode.has_hourly_hazard) or (
            "flight length" in metric.needs and not mode.has_flight_length
        ):
            return NO_FLIGHT_LENGTH
        is_timed = "rate" in metric.needs or ("months" in metric.arguments and 0 < months < inf)
        return no_rate(self.fleet) if is_timed and not mode.has_rate else None

    def _figure(
        self, metric: Metric, estimate: Estimate, mode: str | None, plan: str | None, judged: bool
    ) -> Figure:
        guideline = metric.limit(self.guidelines) if judged else None
        if (value := estimate.value) is None:
            assert estimate.lack
            return Figure.unassessed(metric.name, estimate.lack, mode, plan, guideline)
        if not np.isfinite(value):
            raise InputError.at_key(
                "modes.life",
                f"{metric.name} of {mode or 'the case'} is too large to work out. "
                "Check that the life's shape and scale are right, and on the case's clock.",
            )
        lower, upper, p_exceeds = (
            (None, None, None) if estimate.draws is None else interval(estimate.draws, guideline, value)
        )
        if p_exceeds is not None and metric.worse == "lower":
            p_exceeds = 1 - p_exceeds
        level = metric.level(value, self.guidelines) if judged else None
        return Figure(metric.name, value, mode, plan, lower, upper, guideline, p_exceeds, level)
