"""A case's `[[plans]]`: candidate or adopted corrective actions."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from schemas.toml_file import ANY_CASE, Day, Name, NonNegative, Number, Positive, Probability, Table

MAX_DEADLINE_MONTHS = 1200
MIN_INTERVAL = 1

Interval = Annotated[Number, Field(ge=MIN_INTERVAL)]


class Plan(Table):
    name: Name
    modes: Annotated[list[Name], Field(min_length=1)] | None = None
    cost: NonNegative | None = None
    adopted: StrictBool = False
    start: Day | None = None
    production_fix: Day | None = None
    within_months: Annotated[NonNegative, Field(le=MAX_DEADLINE_MONTHS)] | None = None
    units_per_month: Positive | None = None
    timing: Annotated[Literal["start", "even", "end"], ANY_CASE] = "even"
    inspect_every: Interval | None = None
    detection: Probability | None = None
    overhaul_every: Interval | None = None
    life_factor: Positive | None = None
    retire_at: Positive | None = None

    @property
    def paced(self) -> bool:
        """Whether it has a deadline or a rate. If not, it reaches every unit at its start."""
        return self.within_months is not None or self.units_per_month is not None

    @property
    def lasting(self) -> bool:
        """Whether a unit goes on under it once reached. If not, that unit carries no more risk."""
        return any((self.inspect_every, self.overhaul_every, self.life_factor, self.retire_at))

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
        return self
