"""A case's `[guidelines]`: overrides of the published numbers."""

from schemas.toml_file import Positive, Table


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
