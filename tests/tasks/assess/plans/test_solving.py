"""Properties that hold for any fleet."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.tasks.assess.fleet_cases import AS_OF, assess, engine_case, figure, plan, taram_case

LOOSER = {"within_months": 1, "units_per_month": -1, "inspect_every": 1, "overhaul_every": 1}


@st.composite
def fleets(draw):
    """A case that takes further tables, the name of its fleet risk, its ages and its rates."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    units = draw(st.integers(30, 300))
    life = f'fit = "fixed", shape = {draw(st.floats(0.7, 5))}, scale = {draw(st.integers(4_000, 12_000))}'
    after_failure = draw(st.sampled_from(["leaves", "stays", "renewed"]))
    mode = f'after_failure = "{after_failure}"\ngrowth = {{ to_detectable = 0, to_critical = 400 }}'
    fleet = draw(st.sampled_from(["", "overhaul_every = 3_000"]))
    build, metric = draw(st.sampled_from([(taram_case, "fleet_risk"), (engine_case, "risk_factor_l3")]))
    flying = {
        "per_month": random.uniform(30, 200, units),
        "hours_per_cycle": 10 if build is taram_case else 0.1,
    }
    return build(life, fleet=fleet, mode=mode), metric, random.uniform(0, 4_999, units), flying


@given(fleets(), st.floats(0, 60), st.floats(0, 60))
def test_a_later_deadline_never_lowers_a_risk(fleet, months, more):
    case, _, ages, flying = fleet
    plans = plan("sooner", within_months=months) + plan("later", within_months=months + more)
    found = assess(case + plans, ages, full=False, **flying)
    for sooner in (each for each in found.figures if each.plan == "sooner"):
        assert figure(found, sooner.metric, "later").value >= sooner.value * (1 - 1e-6)


@given(fleets())
def test_twice_the_fleet_doubles_the_fleet_risk_at_a_fixed_life(fleet):
    case, metric, ages, flying = fleet
    once = assess(case, ages, full=False, **flying)
    twice = assess(
        case, np.tile(ages, 2), full=False, **flying | {"per_month": np.tile(flying["per_month"], 2)}
    )
    assert figure(twice, metric).value == approx(2 * figure(once, metric).value)


def test_a_solved_plan_passes_in_time_and_one_step_looser_fails():
    solved = set()

    @settings(max_examples=40)
    @given(fleets())
    def check(fleet):
        case, metric, ages, flying = fleet
        hints = plan("a", inspect_every=100, detection=0.5) + plan("b", overhaul_every=1_000)
        for each in assess(case + hints, ages, **flying).solved_plans:
            if each.value is None:
                continue
            solved.add((metric, each.measure))
            keys = {"detection": 0.5} if each.measure == "inspect_every" else {}
            looser = each.value + LOOSER[each.measure] or 1e-9
            plans = plan("at", **keys, **{each.measure: each.value}) + plan(
                "past", **keys, **{each.measure: looser}
            )
            found = assess(case + plans, ages, **flying)
            assert [verdict.passes and not verdict.is_late for verdict in found.plans] == [True, False]

    check()
    assert len(solved) == 2 * len(LOOSER)


def test_an_overhaul_cannot_cure_a_constant_rate():
    case = engine_case('fit = "fixed", rate = 1e-5', fleet="overhaul_every = 1_000")
    solved = {each.measure: each for each in assess(case, np.zeros(1_000)).solved_plans}
    assert solved["within_months"].value == 5  # a risk factor of exactly 1.0 holds
    assert (solved["overhaul_every"].value, solved["overhaul_every"].note) == (
        None,
        "No overhaul interval is enough by itself.",
    )


@given(fleets(), st.lists(st.integers(1, 900), min_size=1, max_size=6), st.floats(5, 200))
def test_one_more_delivery_never_lowers_the_fleet_risk(fleet, days, rate):
    case, metric, ages, flying = fleet
    plans = plan("deadline", within_months=18) + plan("rate", units_per_month=rate)

    def risks(days):
        dates = np.append(
            np.full(len(ages), "NaT", "datetime64[D]"), np.datetime64(AS_OF) + np.array(days, int)
        )
        rates = {"per_month": np.append(flying["per_month"], np.full(len(days), 100))}
        found = assess(
            case + plans,
            np.append(ages, np.zeros(len(days))),
            full=False,
            in_service_on=dates,
            **flying | rates,
        )
        return np.array([figure(found, metric, name).value for name in (None, "deadline", "rate")])

    assert (risks(days) >= risks(days[:-1]) * (1 - 1e-9)).all()
