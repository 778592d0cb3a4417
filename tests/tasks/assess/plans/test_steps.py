"""Properties of compliance tables that hold for any fleet."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.tasks.assess.fleet_cases import assess, engine_case, figure, plan, taram_case
from tests.tasks.assess.plans.test_directives import INSPECT, STOP, table
from tests.tasks.assess.plans.test_solving import fleets

AGES = np.array([1_000.0, 3_000, 2_000, 500])


def risks(case, plans, ages, flying, *names):
    found = assess(case + plans, ages, full=False, **flying)
    return [{f.metric: f.value for f in found.figures if f.plan == name} for name in names]


@settings(max_examples=25)
@given(fleets(), st.integers(0, 5_000), st.integers(0, 2_000), st.integers(0, 1_000))
def test_a_sooner_terminating_step_never_raises_the_risk(fleet, threshold, grace, more):
    case, _, ages, flying = fleet
    inspect = f"{INSPECT}, due = {{ cycles = 200 }}, every = {{ months = 5 }}"
    plans = "".join(
        table(
            name,
            inspect,
            f"{STOP}, due = {{ total_{clock(case)} = {threshold + extra} }}, grace = {{ cycles = {grace} }}",
        )
        for name, extra in (("sooner", 0), ("later", more))
    )
    sooner, later = risks(case, plans, ages, flying, "sooner", "later")
    assert [name for name in sooner if sooner[name] > later[name] * (1 + 1e-4)] == []


@settings(max_examples=25)
@given(fleets(), st.integers(0, 40), st.integers(1, 20))
def test_an_added_inspection_never_raises_the_risk(fleet, first, every):
    case, _, ages, flying = fleet
    steps = [
        f"{STOP}, due = {{ months = 40 }}",
        f"{INSPECT}, due = {{ months = 3 }}, every = {{ months = 7 }}",
    ]
    added = f"{INSPECT}, from_age = 1_000, due = {{ months = {first} }}, every = {{ months = {every} }}"
    fewer, more = risks(
        case, table("fewer", *steps) + table("more", *steps, added), ages, flying, "fewer", "more"
    )
    assert [name for name in fewer if more[name] > fewer[name] * (1 + 1e-4)] == []


def clock(case):
    return "hours" if '"hours"' in case else "cycles"


@pytest.mark.parametrize(
    ("keys", "steps"),
    [
        ({"within_months": 30}, [f"{STOP}, due = {{ months = 30 }}"]),
        (
            {"units_per_month": 7, "within_months": 9},
            [f"{STOP}, units_per_month = 7, latest = {{ months = 9 }}"],
        ),
        (
            {"within_months": 4, "inspect_every": 300, "detection": 0.9},
            [f"{INSPECT}, due = {{ months = 4 }}, every = {{ CLOCK = 300 }}"],
        ),
        (
            {"within_months": 4, "overhaul_every": 900},
            ['do = "renew", every = { CLOCK = 900 }, grace = { months = 4 }'],
        ),
        (
            {"within_months": 4, "retire_at": 4_000},
            ['do = "retire", due = { total_CLOCK = 4_000 }, grace = { months = 4 }'],
        ),
        ({"within_months": 4, "life_factor": 2}, ['do = "modify", life_factor = 2, due = { months = 4 }']),
    ],
)
@settings(max_examples=8)
@given(fleet=fleets())
def test_a_released_plan_equals_its_long_form(fleet, keys, steps):
    case, _, ages, flying = fleet
    plans = plan("short", **keys) + table("long", *steps).replace("CLOCK", clock(case))
    short, long = risks(case, plans, ages, flying, "short", "long")
    assert long == approx(short, rel=1e-9, abs=0)


def test_a_renewal_at_a_limit_restarts_the_part_and_may_repeat_with_a_better_one():
    once = 'do = "renew", due = { cycles = 1_000 }'
    plans = table("once", once) + table("again", f"{once}, every = {{ cycles = 800 }}, life_factor = 2")
    found = assess(engine_case(mode='after_failure = "stays"', rest=plans), AGES)
    before = ((AGES + 1_000) ** 2 - AGES**2).sum() / 1e8
    assert figure(found, "horizon_failures", "once").value == approx(before + 4 * 1_400**2 / 1e8)
    assert figure(found, "horizon_failures", "again").value == approx(before + 4 * (800**2 + 600**2) / 4e8)


def test_a_table_has_intervals():
    steps = (
        f"{INSPECT}, due = {{ months = 2 }}, every = {{ cycles = 300 }}",
        f"{STOP}, due = {{ months = 20 }}",
    )
    case = taram_case(
        'fit = "constant"', mode="growth = { to_detectable = 0, to_critical = 500 }", rest=table("AD", *steps)
    )
    found = assess(case, np.tile(AGES, 100), failed_at=[900] * 6)
    risk, failures = figure(found, "control_fleet_risk", "AD"), figure(found, "expected_failures")
    assert (risk.lower / risk.value, risk.upper / risk.value) == approx(
        (failures.lower / failures.value, failures.upper / failures.value)
    )
