"""What an assessment gives. Each row type's fields are the columns that the warehouse stores."""

from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

from fleetrisk.life.weibull import Floats
from schemas.case import Case
from tasks.assess.lacks import Lack
from tasks.caveats import Caveat, in_order

_UNSTORED = {"stored": False}


def stored_columns(row: Any) -> dict[str, Any]:
    return {each.name: getattr(row, each.name) for each in fields(row) if each.metadata != _UNSTORED}


@dataclass(frozen=True)
class Figure:
    """A metric. `value` is None, with the reason in `note`, where it is not assessed or has no value."""

    metric: str
    value: float | None
    mode: str | None = None
    plan: str | None = None
    lower: float | None = None
    upper: float | None = None
    guideline: float | None = None
    p_exceeds: float | None = None
    level: str | None = None
    """None where there is no guideline or no value."""
    note: str | None = None
    accrued: float | None = None
    """The part of the value that lies in the past."""
    lack: Lack | None = field(default=None, metadata=_UNSTORED)

    @classmethod
    def unassessed(
        cls,
        metric: str,
        lack: Lack,
        mode: str | None,
        plan: str | None = None,
        guideline: float | None = None,
    ) -> "Figure":
        return cls(metric, None, mode, plan, guideline=guideline, note=lack.note, lack=lack)

    @property
    def is_over(self) -> bool:
        return self.level not in (None, "acceptable")


@dataclass(frozen=True)
class FitRow:
    """Bounds are a 90% interval; None for a parameter that was given."""

    mode: str
    method: str
    shape: float
    scale: float
    rate: float | None
    units: int
    failures: int
    shape_lower: float | None = None
    shape_upper: float | None = None
    scale_lower: float | None = None
    scale_upper: float | None = None
    rate_lower: float | None = None
    rate_upper: float | None = None
    loglik: float | None = None


@dataclass(frozen=True)
class CovariateRow:
    mode: str
    covariate: str
    coefficient: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class HazardCoefficientRow:
    mode: str
    hazard_level: int
    events: int
    at_or_above: int
    value: float
    lower: float
    upper: float
    assumed: bool


@dataclass(frozen=True)
class Forecast:
    mode: str
    plan: str | None
    expected_failures: Floats
    """In each month ahead, from the first."""


@dataclass(frozen=True)
class UnitRisk:
    """One entry for each unit at risk; NaN where a figure is not assessed."""

    mode: str
    unit_id: Any
    age: Floats
    p_failure: Floats
    individual_risk: Floats


@dataclass(frozen=True)
class AircraftRisk:
    """One entry for each aircraft that carries a unit at risk today."""

    mode: str
    aircraft_id: Any
    units: Any
    failures_per_flight: Floats
    p_two_fail: Floats
    riskiest_unit: Any


@dataclass(frozen=True)
class PlanVerdict:
    plan: str
    passes: bool | None
    """None where it could not be judged."""
    reason: str
    cost: float | None
    rank: int | None
    """Among the plans that pass, from 1."""
    recommended: bool
    adopted: bool
    sentences: tuple[str, ...] = ()
    """The plan as a directive would say it."""
    is_late: bool = field(default=False, metadata=_UNSTORED)
    """Whether it is slower than the date to correct by allows."""


@dataclass(frozen=True)
class SolvedPlan:
    """The loosest value of one plan key that passes; None, with the reason in `note`, if there is none."""

    measure: str
    value: float | None
    mode: str | None
    note: str
    """A sentence for the engineer."""
    plan: str | None = None
    step: str | None = None
    with_margin: float | None = None
    """For a plan's own "solve": the loosest value that passes with 90% probability."""
    action: str | None = field(default=None, metadata=_UNSTORED)
    """What to do, as a clause, where there is a value."""


@dataclass(frozen=True)
class OverdueUnit:
    plan: str
    mode: str
    unit_id: str
    due_on: Any


@dataclass(frozen=True)
class NextTasks:
    """One entry for each unit that has a task under the plan."""

    plan: str
    step: Any
    unit_id: Any
    age: Floats
    due_age: Floats
    due_on: Any
    governed_by: Any
    last_done: Any
    state: Any


@dataclass(frozen=True)
class Workload:
    """One entry for each month in which the step has tasks."""

    plan: str
    step: str
    operator: str | None
    month: Any
    units: Any


@dataclass(frozen=True)
class ProposedTable:
    toml: str
    sentences: list[str]
    mean_months: float
    single_months: float


@dataclass(frozen=True)
class ForecastCheck:
    mode: str
    plan: str | None
    made_on: date
    expected: float
    lower: int
    upper: int
    observed: int


@dataclass(frozen=True)
class Sensitivity:
    assumption: str
    mode: str | None
    metric: str
    value: float | None
    level: str | None


@dataclass(frozen=True)
class LookAhead:
    """What would raise a case's level. Each half is None where nothing was found to."""

    findings_to_rise: int | None
    findings_mode: str | None
    findings_level: str | None
    rises_on: date | None
    rises_to: str | None
    note: str


@dataclass(frozen=True)
class Deadline:
    correct_by: date
    metric: str
    mode: str | None
    """With `metric`, the figure whose guideline sets it."""
    counted_from: date
    earliest: date
    """At the upper end of that figure's interval."""


@dataclass
class Findings:
    """The rows that one step of an assessment adds to a case's result."""

    figures: list[Figure] = field(default_factory=list)
    fits: list[FitRow] = field(default_factory=list)
    covariates: list[CovariateRow] = field(default_factory=list)
    hazard_coefficients: list[HazardCoefficientRow] = field(default_factory=list)
    forecasts: list[Forecast] = field(default_factory=list)
    unit_risk: list[UnitRisk] = field(default_factory=list)
    aircraft_risk: list[AircraftRisk] = field(default_factory=list)
    plans: list[PlanVerdict] = field(default_factory=list)
    solved_plans: list[SolvedPlan] = field(default_factory=list)
    overdue_units: list[OverdueUnit] = field(default_factory=list)
    due_list: list[NextTasks] = field(default_factory=list)
    workload: list[Workload] = field(default_factory=list)
    proposed_tables: list[ProposedTable] = field(default_factory=list)
    forecast_checks: list[ForecastCheck] = field(default_factory=list)
    sensitivities: list[Sensitivity] = field(default_factory=list)
    look_ahead: list[LookAhead] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)
    deadlines: list[Deadline] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    """What to do about the case, in a sentence or two each."""
    guidelines: dict[str, float] = field(default_factory=dict)
    """Every guideline used, by its `[guidelines]` key."""
    exhibits: dict[str, Any] = field(default_factory=dict)
    """Small JSON-ready curves and tables for the report; only a case's latest are kept."""

    @property
    def warnings(self) -> list[str]:
        """The caveats' sentences, those that may understate the risk first."""
        return [caveat.message for caveat in in_order(self.caveats)]

    @property
    def deadline(self) -> Deadline | None:
        return min(self.deadlines, key=lambda deadline: deadline.correct_by, default=None)

    @property
    def over_guideline(self) -> list[Figure]:
        """Of the fleet as it is."""
        return [figure for figure in self.figures if figure.plan is None and figure.is_over]

    def in_force(self, case: Case) -> list[Figure]:
        """The figures that raise flags: the uncorrected ones, and those of adopted plans."""
        plans = {None, *(plan.name for plan in case.plans if plan.adopted)}
        return [figure for figure in self.figures if figure.plan in plans]

    def is_over(self, case: Case) -> bool:
        return any(figure.is_over for figure in self.in_force(case))

    def of_case(self, metric: str) -> Figure:
        """The uncorrected figure of the only mode, or of the total, whose row comes last."""
        return [figure for figure in self.figures if figure.metric == metric and figure.plan is None][-1]

    def add(self, other: "Findings") -> None:
        for each in fields(self):
            mine, theirs = getattr(self, each.name), getattr(other, each.name)
            if isinstance(mine, dict):
                mine.update(theirs)
            else:
                mine.extend(theirs)
