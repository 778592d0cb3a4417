"""A case's `[guidelines]`: overrides of the published numbers."""

from itertools import pairwise
from typing import Self

from pydantic import model_validator

from schemas.toml_file import Positive, Table

_RISING = (
    ("individual_risk", "individual_risk_urgent", "individual_risk_emergency"),
    ("control_individual_risk", "control_individual_risk_emergency"),
)


class GuidelineOverrides(Table):
    fleet_risk: Positive | None = None
    fleet_risk_90d: Positive | None = None
    individual_risk: Positive | None = None
    individual_risk_urgent: Positive | None = None
    individual_risk_emergency: Positive | None = None
    control_fleet_risk: Positive | None = None
    control_individual_risk: Positive | None = None
    control_individual_risk_emergency: Positive | None = None
    risk_factor_l3: Positive | None = None
    risk_factor_l4: Positive | None = None
    per_flight_l3: Positive | None = None
    per_flight_l4: Positive | None = None
    per_flight_60d_l3: Positive | None = None
    per_flight_60d_l4: Positive | None = None

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        given = self.model_dump(exclude_none=True)
        for keys in _RISING:
            for milder, graver in pairwise(key for key in keys if key in given):
                if given[milder] > given[graver]:
                    raise ValueError(
                        f"{milder} is above {graver}, the graver level. Lower it, or raise that."
                    )
        return self
