"""What a method is. With a table, and metrics that name it, it can assess a fleet and judge plans."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from math import ceil, inf
from operator import add
from typing import Any, ClassVar

import numpy as np

from fleetrisk.life.weibull import Floats
from fleetrisk.risk import DAYS_PER_MONTH, METRICS, Outlook
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.history import Counting
from fleetrisk.risk.metric import Metric, Overrides
from schemas.case import Case, Fleet, GateLink, MethodTable
from schemas.errors import InputError
from tasks.assess.estimate import Estimate, Factor
from tasks.assess.fleet_mode import FleetMode
from tasks.assess.lacks import NO_FLIGHT_LENGTH, Lack, no_rate
from tasks.assess.past import Past
from tasks.assess.plans.course import Course, Courses
from tasks.assess.projection import Projection
from tasks.assess.results import Figure, Findings, Forecast, UnitRisk
from tasks.assess.uncertainty import interval

MAX_FORECAST_MONTHS = 600

Estimates = dict[Metric, Estimate]


@dataclass
class Method:
    case: Case
    modes: Sequence[FleetMode]
    gate_probability: Callable[[GateLink], Estimate]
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

        A `Lack` leaves those that ask for it unassessed. A `Factor` may be uncertain.
        """
        return dict(self.given)

    def assess(self) -> Findings:
        """The fleet as it is, with nothing done."""
        return Findings(figures=self.figures(self.uncorrected, None, None))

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
            self.lack(metric, mode, self.months) for metric in self.criteria[::-1] for mode in self.modes
        )
        return next(filter(None, lacks), None)

    @cached_property
    def uncorrected(self) -> dict[str, Estimates]:
        metrics = [metric for metric in self.metrics if metric.role != "control"]
        return {mode.name: self._estimates(metrics, self.project(mode)) for mode in self.modes}

    def plan_figures(self, plan: str, courses: Courses) -> list[Figure]:
        return self.figures(self._under(courses, self.metrics, self.full), courses, plan)

    def excess(self, courses: Courses) -> float:
        """The highest of a plan's criteria, as a multiple of its guideline. What has no value does not pass."""
        return float(self.excesses(courses, intervals=False))

    def excesses(self, courses: Courses, *, intervals: bool) -> Any:
        """The same in each equally likely draw, where it is uncertain."""
        by_mode = self._under(courses, self.criteria, intervals, self.judges_total)
        highest: Any = 0.0
        for metric in self.criteria:
            own = [estimates[metric] for estimates in by_mode.values()]
            for estimate in [reduce(add, own)] if self.judges_total else own:
                if estimate.value is None or np.isnan(estimate.value):
                    return inf
                values = estimate.spread if intervals else estimate.value
                highest = np.maximum(
                    highest, metric.times_guideline(values, metric.limit(self.guidelines) or 0)
                )
        return highest

    def _under(
        self, courses: Courses, metrics: Sequence[Metric], intervals: bool, every_mode: bool = True
    ) -> dict[str, Estimates]:
        """The total also counts the modes that a plan leaves alone; their control risks, while it runs."""
        runs_for = max(course.months_to_end for course in courses.values())
        by_mode = {}
        for mode in self.modes:
            if course := courses.get(mode.name):
                projection = self.project(mode, course, intervals=intervals)
                # A horizon moves on with the calendar, so only the wait for a lasting measure is behind it.
                past = (
                    course.past
                    if self.months == inf or course.months_to_end < inf
                    else course.past_until_reached
                )
                by_mode[mode.name] = {metric: self._whole(metric, projection, past) for metric in metrics}
            elif every_mode:
                projection, as_it_is = self.project(mode, intervals=intervals), self.uncorrected[mode.name]
                by_mode[mode.name] = {
                    m: as_it_is.get(m) or self.estimate(m, projection, runs_for) for m in metrics
                }
        return by_mode

    def _whole(self, metric: Metric, projection: Projection, past: Past | None) -> Estimate:
        """A programme's risk is that of its whole length: what has accrued since its start, and what is left."""
        left = self.estimate(metric, projection)
        if not (past and metric.accrues):
            return left
        return left + self.accrued(metric, past, past.months, intervals=projection.intervals)

    def accrued(self, metric: Metric, past: Past, months: float, *, intervals: bool) -> Estimate:
        """Today's fit over the flying that was done. Every flight was flown, so all its hazard counts."""
        outlook = past.mode.outlook(self.counting, past.schedule)
        outlook = replace(outlook, counting="every") if metric.accrues else outlook
        estimate = self.estimate(metric, Projection(past.mode, outlook, past.months, intervals), months)
        return replace(estimate, accrued=estimate.value)

    def forecast(self, mode: FleetMode, plan: str | None, course: Course | None = None) -> Forecast:
        projection = self.project(mode, course)
        outlook = projection.outlook
        if self.months < inf:
            running = outlook.by_month(ceil(projection.months), Outlook.missed_failures)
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

    def project(self, mode: FleetMode, course: Course | None = None, *, intervals: bool = True) -> Projection:
        """A plan is judged to its end, also past the horizon."""
        if course:
            outlook = mode.outlook(self.counting, course.schedule)
            return Projection(mode, outlook, max(self.months, course.months_judged), self.full and intervals)
        if mode.name not in self._projections:
            self._projections[mode.name] = Projection(
                mode, mode.outlook(self.counting, UNCORRECTED), self.months, self.full
            )
        projection = self._projections[mode.name]
        return projection if intervals else replace(projection, intervals=False)

    def estimate(self, metric: Metric, projection: Projection, months: float | None = None) -> Estimate:
        """The metric's own formula, at the fitted life and at each plausible one."""
        assert metric.formula
        if months is None:
            # A mean over a longer time could be lower, so only sums run on past the horizon.
            whole = projection.months if metric.accrues else self.months
            months = metric.days_ahead / DAYS_PER_MONTH if metric.days_ahead else whole
        if lack := self.lack(metric, projection.mode, months):
            return Estimate(None, lack=lack)
        given = self._arguments(metric, projection.mode, months)
        factors = {name: value for name, value in given.items() if isinstance(value, Factor)}
        formula = partial(metric.formula, **given | {name: each.value for name, each in factors.items()})
        estimate = projection.estimate(formula)
        for factor in factors.values() if projection.intervals else ():
            estimate = factor.widen(estimate)
        return estimate

    def by_month(self, metric: Metric, mode: FleetMode, outlook: Outlook, months: Floats) -> Floats:
        """The formula's point value within each of these times."""
        assert metric.formula
        given = {
            name: value.value if isinstance(value, Factor) else value
            for name, value in self._arguments(metric, mode, 0).items()
        }
        return np.asarray(metric.formula(outlook, **given | {"months": months[:, None]}))

    def figures(
        self, by_mode: Mapping[str, Estimates], plan: Courses | None, name: str | None
    ) -> list[Figure]:
        """Rows for each mode, or for those of a plan, and for the total of all modes if there are several."""
        rows = [
            self.figure(metric, estimate, mode, name, judged=True)
            for mode, estimates in by_mode.items()
            if plan is None or mode in plan
            for metric, estimate in estimates.items()
        ]
        if len(by_mode) > 1:
            for metric in next(iter(by_mode.values())):
                total = reduce(add, (estimates[metric] for estimates in by_mode.values()))
                rows.append(self.figure(metric, total, None, name, judged=self.judges_total))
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

    def lack(self, metric: Metric, mode: FleetMode, months: float) -> Lack | None:
        for name in metric.arguments:
            if isinstance(value := self._inputs[mode.name].get(name), Lack):
                return value
        if ("hourly hazard" in metric.needs and not mode.has_hourly_hazard) or (
            "flight length" in metric.needs and not mode.has_flight_length
        ):
            return NO_FLIGHT_LENGTH
        is_timed = "rate" in metric.needs or ("months" in metric.arguments and 0 < months < inf)
        return no_rate(self.fleet) if is_timed and not mode.has_rate else None

    def figure(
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
        note = (
            None
            if estimate.accrued is None
            else f"{estimate.accrued:.3g} has accrued, and {value - estimate.accrued:.3g} is left."
        )
        return Figure(
            metric.name, value, mode, plan, lower, upper, guideline, p_exceeds, level, note, estimate.accrued
        )
