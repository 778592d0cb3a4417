"""A safety case: one file in `cases/`."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from schemas.errors import nearest
from schemas.guidelines import GuidelineOverrides
from schemas.mode import Filter, Mode
from schemas.plan import Plan
from schemas.toml_file import ANY_CASE, Count, Day, Name, Positive, Probability, Table

MAX_HORIZON_MONTHS = 1200

Clock = Literal["cycles", "hours"]


class Fleet(Table):
    where: Filter = Field(default_factory=dict)
    clock: Annotated[Clock, ANY_CASE]
    retire_at: Positive | None = None
    records_from: Day | None = None
    future_deliveries: Count = 0
    overhaul_every: Positive | None = None
    units_per_aircraft: Annotated[Count, Field(ge=1)] = 1


class Usage(Table):
    cycles_per_month: Positive | None = None
    hours_per_month: Positive | None = None
    hours_per_cycle: Positive | None = None

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.cycles_per_month and self.hours_per_month and self.hours_per_cycle:
            raise ValueError(
                "two of cycles_per_month, hours_per_month and hours_per_cycle give the third. Keep two."
            )
        return self


class GateLink(Table):
    """A conditional probability that is taken from a gate of a fault tree."""

    model: Name
    gate: Name
    mission_hours: Positive | None = None


def _link_kind(link: Any) -> str:
    return "gate" if isinstance(link, dict | GateLink) else "probability"


Link = Annotated[
    Annotated[Probability, Tag("probability")] | Annotated[GateLink, Tag("gate")], Discriminator(_link_kind)
]


class Outcome(Table):
    name: Name
    chain: Annotated[list[Link], Field(min_length=1)]
    injury_ratio: Probability


class Taram(Table):
    non_detection: Probability
    severity: Probability | None = None
    outcomes: list[Outcome] = Field(default_factory=list)
    occupants: Positive | None = None

    @model_validator(mode="after")
    def _one_consequence(self) -> Self:
        if (self.severity is None) == (not self.outcomes):
            raise ValueError("TARAM needs a consequence. Give either severity or outcomes.")
        return self


class Ac398(Table):
    horizon_months: Annotated[Count, Field(ge=1, le=MAX_HORIZON_MONTHS)]
    levels: Annotated[list[Literal[3, 4]], Field(min_length=1)] = Field(default=[3, 4])


class System(Table):
    model: Name
    mission_hours: Positive | None = None
    limit: Probability | None = None
    min_safety_index: Probability | None = None


class Case(Table):
    title: str = ""
    fleet: Fleet | None = None
    usage: Usage = Field(default_factory=Usage)
    modes: list[Mode] = Field(default_factory=list)
    taram: Taram | None = None
    ac39_8: Ac398 | None = None
    system: System | None = None
    plans: list[Plan] = Field(default_factory=list)
    guidelines: GuidelineOverrides = Field(default_factory=GuidelineOverrides)

    @property
    def model_files(self) -> list[str]:
        """The tree files that the case reads, relative to `cases/`."""
        outcomes = self.taram.outcomes if self.taram else []
        links = [link.model for outcome in outcomes for link in outcome.chain if isinstance(link, GateLink)]
        return sorted({*links, *([self.system.model] if self.system else [])})

    @model_validator(mode="after")
    def _has_what_its_methods_need(self) -> Self:
        if not (self.taram or self.ac39_8 or self.system):
            raise ValueError("there is nothing to assess. Add [taram], [ac39_8] or [system].")
        if (self.taram or self.ac39_8) and not self.modes:
            raise ValueError("modes is missing. Add a [[modes]] table that says which reports are failures.")
        if self.modes and not self.fleet:
            raise ValueError("fleet is missing. Add a [fleet] table with where and clock.")
        if self.taram and self.fleet and not self.fleet.retire_at:
            raise ValueError(
                "fleet.retire_at is missing. TARAM counts risk up to the retirement age: add it."
            )
        if self.plans and not (self.taram or self.ac39_8):
            raise ValueError("plans are judged by [taram] or [ac39_8]. Add one, or remove the plans.")
        return self

    @model_validator(mode="after")
    def _names_are_clear(self) -> Self:
        modes = [mode.name for mode in self.modes]
        for key, names in (("modes", modes), ("plans", [plan.name for plan in self.plans])):
            for name, uses in Counter(name.casefold() for name in names).items():
                if uses > 1:
                    raise ValueError(f'{key}: "{name}" is the name of {uses} of them. Rename one.')
        for number, plan in enumerate(self.plans, 1):
            for name in plan.modes or ():
                if name not in modes:
                    raise ValueError(
                        f'plans[{number}].modes: no mode is named "{name}". Use {nearest(name, modes)}.'
                    )
        return self
