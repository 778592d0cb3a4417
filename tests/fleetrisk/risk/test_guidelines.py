from dataclasses import fields

import pytest

from fleetrisk.risk import Guidelines, worst
from fleetrisk.risk.metric import published_guidelines
from tasks.assess.case_schema import case_schema


@pytest.mark.parametrize(
    ("metric", "limit", "at", "above"),
    [
        ("fleet_risk", 0.02, "acceptable", "action"),
        ("fleet_risk_90d", 0.5, "acceptable", "urgent"),
        ("individual_risk", 1e-7, "acceptable", "action"),
        ("individual_risk", 1e-6, "action", "urgent"),
        ("individual_risk", 1e-5, "urgent", "emergency"),
        ("control_fleet_risk", 3, "acceptable", "action"),
        ("control_individual_risk", 1e-6, "acceptable", "urgent"),
        ("control_individual_risk", 1e-5, "urgent", "emergency"),
        ("risk_factor_l3", 1, "acceptable", "urgent"),
        ("risk_factor_l4", 0.1, "acceptable", "urgent"),
        ("per_flight_l3", 1e-8, "acceptable", "action"),
        ("per_flight_l4", 1e-9, "acceptable", "action"),
        ("per_flight_60d_l3", 4e-5, "acceptable", "urgent"),
        ("per_flight_60d_l4", 4e-6, "acceptable", "urgent"),
    ],
)
def test_a_level_begins_just_above_its_guideline(metric, limit, at, above):
    assert [Guidelines().level(metric, limit * each) for each in (1, 1.000001)] == [at, above]


def test_what_is_not_a_number_is_never_acceptable():
    assert Guidelines().level("fleet_risk", float("nan")) == "action"


def test_the_worst_level_ignores_what_was_not_judged():
    assert (worst(["urgent", None, "action"]), worst([None])) == ("urgent", "acceptable")


def test_every_guideline_is_used_and_can_be_overridden():
    names = {each.name for each in fields(Guidelines)}
    overrides = case_schema().model_fields["guidelines"].annotation
    assert names == set(overrides.model_fields) == set(published_guidelines())
