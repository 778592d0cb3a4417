"""A case's `[[plans]]`: candidate or adopted corrective actions."""

from typing import Literal

from schemas.toml_file import Day, Name, NonNegative, Positive, Probability, Table


class Plan(Table):
    name: Name
    modes: list[Name] | None = None
    cost: NonNegative | None = None
    adopted: bool = False
    start: Day | None = None
    within_months: NonNegative | None = None
    units_per_month: Positive | None = None
    timing: Literal["start", "even", "end"] = "even"
    inspect_every: Positive | None = None
    detection: Probability | None = None
    overhaul_every: Positive | None = None
    life_factor: Positive | None = None
    retire_at: Positive | None = None
