"""A plan's `[[plans.steps]]`: the rows of a directive's compliance table."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    StrictBool,
    TypeAdapter,
    ValidationError,
    WrapValidator,
    field_validator,
    model_validator,
)

from schemas.filter import Filter
from schemas.toml_file import ANY_CASE, Day, Name, NonNegative, Positive, Probability, Table

MAX_DEADLINE_MONTHS = 1200

SOLVE = -1.0
"""Stands for "solve". No valid number is negative."""


def _or_solve(value: Any, validate: Any) -> Any:
    return SOLVE if isinstance(value, str) and value.strip().lower() == "solve" else validate(value)


OR_SOLVE = WrapValidator(_or_solve)

Amount = Annotated[NonNegative, OR_SOLVE]
Rate = Annotated[Positive, OR_SOLVE]
Timing = Annotated[Literal["start", "even", "end"], ANY_CASE]
Curve = tuple[tuple[Probability, Probability], ...]


class Limit(Table):
    """It falls at the first of its keys."""

    total_cycles: Amount | None = None
    total_hours: Amount | None = None
    total_months: Amount | None = None
    cycles: Amount | None = None
    hours: Amount | None = None
    days: Amount | None = None
    months: Amount | None = None
    date: Day | None = None
    shop_visit: StrictBool = False

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None and value is not False}

    @model_validator(mode="after")
    def _has_a_key(self) -> Self:
        if not self.given:
            raise ValueError("this limit is empty. Give one such as { cycles = 4_500, months = 18 }.")
        return self


class Step(Table):
    name: Name
    do: Annotated[Literal["inspect", "terminate", "renew", "retire", "modify"], ANY_CASE]
    where: Filter = Field(default_factory=dict)
    from_age: NonNegative | None = None
    to_age: Positive | None = None
    due: Limit | None = None
    grace: Limit | None = None
    every: Limit | None = None
    units_per_month: Rate | None = None
    timing: Timing = "even"
    latest: Limit | None = None
    """For a rate: when all the units that it has not reached are done."""
    detection: Any = None
    """A probability, or a curve."""
    life_factor: Positive | None = None
    credit: StrictBool | None = None
    """Whether an inspection from before the start counts as the first."""
    optional: StrictBool = False

    @property
    def limits(self) -> dict[str, Limit]:
        return {key: limit for key in ("due", "grace", "latest", "every") if (limit := getattr(self, key))}

    @property
    def gives_credit(self) -> bool:
        return self.do == "inspect" and (bool(self.every) if self.credit is None else self.credit)

    @property
    def goes_by_part_age(self) -> bool:
        """A repeated renewal with no first limit falls whenever the part reaches the interval."""
        return self.do == "renew" and bool(self.every) and not self.due

    @field_validator("detection", mode="before")
    @classmethod
    def _probability_or_curve(cls, given: Any) -> Any:
        try:
            found = TypeAdapter(Curve if isinstance(given, list) else Probability).validate_python(given)
        except ValidationError:
            found = ()
        if isinstance(found, tuple):
            growths = [growth for growth, _ in found]
            if growths[:1] + growths[-1:] != [0, 1] or any(one >= other for one, other in pairwise(growths)):
                raise ValueError(
                    "give a probability, or a curve of [growth, probability] whose growth rises from 0 "
                    "(detectable) to 1 (critical), such as [[0, 0.5], [1, 0.99]]."
                )
        return found

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        every = self.every.given if self.every else {}
        for is_wrong, problem in (
            (
                self.optional and (self.do != "terminate" or self.limits or self.units_per_month),
                "optional is for a terminating action with no limit. Remove it, or the limits.",
            ),
            (
                not (self.due or self.units_per_month or self.optional or self.goes_by_part_age),
                "due is missing. Add a limit such as due = { months = 24 }, or units_per_month.",
            ),
            (
                self.do == "inspect" and self.detection is None,
                "detection is missing. Add the probability that one inspection finds a crack that is there.",
            ),
            (
                self.do != "inspect" and (self.detection is not None or self.credit is not None),
                'detection and credit are for do = "inspect". Remove them.',
            ),
            (
                self.do == "modify" and not self.life_factor,
                "life_factor is missing. Add the factor on the life's scale, or terminate the risk.",
            ),
            (
                self.life_factor and self.do not in ("modify", "renew"),
                "life_factor is for a step that modifies or renews. Remove it.",
            ),
            (
                every and self.do not in ("inspect", "renew"),
                "only an inspection or a renewal can repeat. Remove every.",
            ),
            (
                any(key == "date" or key.startswith("total_") for key in every),
                "every counts from the last time: give cycles, hours, days, months or shop_visit.",
            ),
            (0 in every.values(), "every is an interval, and cannot be zero. Give a longer one."),
            (
                not self.units_per_month and (self.timing != "even" or self.latest),
                "timing and latest need units_per_month. Add the rate, or remove them.",
            ),
            (
                self.to_age and self.to_age <= (self.from_age or 0),
                "to_age is not above from_age, so no unit is selected. Swap them.",
            ),
        ):
            if is_wrong:
                raise ValueError(problem)
        return self
