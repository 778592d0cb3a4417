"""A case's `[[plans]]`: candidate or adopted corrective actions."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, StrictBool, model_validator

from schemas.step import MAX_DEADLINE_MONTHS, OR_SOLVE, SOLVE, Limit, Rate, Step, Timing
from schemas.toml_file import Day, Name, NonNegative, Number, Positive, Probability, Table

MIN_INTERVAL = 1
MAX_STEPS = 50

Interval = Annotated[Number, Field(ge=MIN_INTERVAL), OR_SOLVE]
Cell = tuple[str | int, ...]
"""The way to a number in a plan, such as ("steps", 0, "every", "cycles")."""

_SHORT_KEYS = (
    "within_months",
    "units_per_month",
    "inspect_every",
    "overhaul_every",
    "life_factor",
    "retire_at",
)


class Plan(Table):
    name: Name
    modes: Annotated[list[Name], Field(min_length=1)] | None = None
    cost: NonNegative | None = None
    adopted: StrictBool = False
    start: Day | None = None
    production_fix: Day | None = None
    within_months: Annotated[NonNegative, Field(le=MAX_DEADLINE_MONTHS), OR_SOLVE] | None = None
    units_per_month: Rate | None = None
    timing: Timing = "even"
    inspect_every: Interval | None = None
    detection: Probability | None = None
    overhaul_every: Interval | None = None
    life_factor: Positive | None = None
    retire_at: Rate | None = None
    steps: Annotated[list[Step], Field(max_length=MAX_STEPS)] = Field(default_factory=list)

    @property
    def paced(self) -> bool:
        """Whether it has a deadline or a rate. If not, it reaches every unit at its start."""
        return self.within_months is not None or self.units_per_month is not None or bool(self.steps)

    def as_steps(self, clock: str) -> list[Step]:
        """Its own, or those that its other keys are short for."""
        if self.steps:
            return self.steps
        pace: dict[str, Any] = {"units_per_month": self.units_per_month, "timing": self.timing}
        if self.within_months is not None:
            pace["latest" if self.units_per_month else "grace"] = Limit.model_construct(
                months=self.within_months
            )

        def limit(key: str, amount: Any) -> Limit:
            return Limit.model_construct(**{key: amount})

        measures: dict[str, dict[str, Any]] = {}
        if self.inspect_every:
            measures["inspect"] = {
                "every": limit(clock, self.inspect_every),
                "detection": self.detection,
                "credit": False,
            }
        if self.overhaul_every:
            measures["renew"] = {"every": limit(clock, self.overhaul_every)}
        if self.life_factor:
            measures["modify"] = {"life_factor": self.life_factor}
        if self.retire_at:
            measures["retire"] = {"due": limit(f"total_{clock}", self.retire_at)}
        # They are valid with no `due`, and then fall at the start.
        return [
            Step.model_construct(name=do, do=do, **pace, **keys)
            for do, keys in (measures or {"terminate": {}}).items()
        ]

    @property
    def unsolved(self) -> list[Cell]:
        return list(_unsolved(self, ()))

    def with_value(self, cell: Cell, value: float) -> Self:
        found: Self = _with_value(self, cell, value)
        return found

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.inspect_every and self.detection is None:
            raise ValueError(
                "detection is missing. Add the probability that one inspection finds a crack that is there."
            )
        if self.detection is not None and not self.inspect_every:
            raise ValueError("detection needs inspect_every. Add the interval, or remove detection.")
        if self.timing != "even" and not self.units_per_month:
            raise ValueError("timing needs units_per_month. Add the rate, or remove timing.")
        if self.steps and (short := [key for key in _SHORT_KEYS if getattr(self, key) is not None]):
            raise ValueError(
                f"{short[0]} is short for a step, and the plan has steps of its own. Write it as one."
            )
        for name, uses in Counter(step.name.casefold() for step in self.steps).items():
            if uses > 1:
                raise ValueError(f'steps: "{name}" is the name of {uses} of them. Rename one.')
        if len(self.unsolved) > 1:
            raise ValueError(
                f'{len(self.unsolved)} numbers are "solve", and only one can be. Give the others.'
            )
        if self.unsolved and self.adopted:
            raise ValueError(
                'an adopted plan cannot have "solve", since its limit would move every night. Write the value.'
            )
        return self


def _unsolved(value: Any, cell: Cell) -> Iterator[Cell]:
    if isinstance(value, BaseModel | list):
        for key, part in enumerate(value) if isinstance(value, list) else value:
            yield from _unsolved(part, (*cell, key))
    elif value == SOLVE:
        yield cell


def _with_value(whole: Any, cell: Cell, value: float) -> Any:
    if not cell:
        return float(value)
    key, rest = cell[0], cell[1:]
    if isinstance(key, int):
        return [
            _with_value(part, rest, value) if number == key else part for number, part in enumerate(whole)
        ]
    return whole.model_copy(update={key: _with_value(getattr(whole, key), rest, value)})
