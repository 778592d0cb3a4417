"""A metric or a method that is defined in one place reaches SQL, the flags and the report."""

import pickle
from math import exp

import pytest
from pytest import approx

from fleetrisk import risk
from fleetrisk.risk.metric import METRICS, Guideline, Metric
from schemas.case import MethodTable
from schemas.errors import InputError
from schemas.toml_file import Positive
from tasks.assess.case_schema import parse_case
from tasks.assess.methods import METHODS, Method
from tests.fleet import AGES, CASE, failures_to_retirement, small_fleet, weibayes_scale

SCALE = weibayes_scale(AGES.values(), 1)


def repair_bill(outlook, price, months):
    return outlook.failures(months) * price


@pytest.fixture
def toy_metric(monkeypatch):
    def sound_units(outlook):
        return outlook.fleet.count.sum() - outlook.failures()

    guidelines = (Guideline("sound_units", 3.9, "urgent"),)
    metric = Metric(
        "sound_units", "Units that never fail", "units", sound_units, guidelines, "lower", "taram"
    )
    monkeypatch.setitem(METRICS, metric.name, metric)


@pytest.fixture
def toy_method(monkeypatch):
    class Budget(MethodTable):
        price: Positive

    class BudgetMethod(Method):
        key, title, table = "budget", "Repair budget", Budget

    guidelines = (Guideline("repair_bill", 100, "action"),)
    metric = Metric(
        "repair_bill", "Repair bill", "euros", repair_bill, guidelines, method="budget", role="criterion"
    )
    monkeypatch.setitem(METRICS, metric.name, metric)
    monkeypatch.setitem(METHODS, "budget", BudgetMethod)


def page(space):
    return (space.root / "report" / "cases" / "crack.html").read_text("utf-8")


def test_a_new_metric_is_stored_flagged_and_reported(space, toy_metric):
    small_fleet(space, CASE + "[guidelines]\nsound_units = 3.5\n").run()
    assert space.risk("sound_units") == approx(len(AGES) - failures_to_retirement(AGES.values(), SCALE))
    flag = space.one("SELECT level, guideline FROM flags WHERE metric = 'sound_units'")
    assert flag == {"level": "urgent", "guideline": 3.5}
    assert space.value("SELECT worse FROM metrics WHERE metric = 'sound_units'") == "lower"
    assert "Units that never fail" in page(space)
    assert "≥ 3.5" in page(space)


def test_a_new_method_is_stored_flagged_and_reported_and_judges_plans(space, toy_method):
    plans = "".join(f'[[plans]]\nname = "in {n}"\nwithin_months = {n}\n' for n in (1, 60))
    small_fleet(space, CASE[: CASE.index("[taram]")] + "[budget]\nprice = 1000\n" + plans).run()
    assert space.risk("repair_bill") == approx(1000 * failures_to_retirement(AGES.values(), SCALE))
    assert space.column("SELECT metric FROM flags") == ["repair_bill"]
    assert space.column("SELECT passes FROM plans ORDER BY plan") == [True, False]

    def bill(months):
        return 1000 * sum(1 - exp((age**2 - (age + 100 * months) ** 2) / SCALE**2) for age in AGES.values())

    months = space.value("SELECT value FROM solved_plans WHERE measure = 'within_months'")
    assert bill(months) <= 100 < bill(months + 1)
    assert "Repair budget" in page(space)
    assert "Repair bill" in page(space)


def test_a_new_methods_table_is_checked_like_any_other(toy_method):
    with pytest.raises(InputError, match=r"budget\.price: should be greater than 0"):
        parse_case("crack", CASE + "[budget]\nprice = -1\n")


def test_a_case_can_be_sent_to_a_worker():
    case = parse_case("crack", CASE + "[guidelines]\nfleet_risk = 0.01\n")
    assert pickle.loads(pickle.dumps(case)) == case


def test_every_formula_that_a_method_calls_is_in_the_library():
    formulas = {metric.formula for metric in METRICS.values() if metric.method}
    assert formulas <= {getattr(risk, name) for name in risk.__all__ if callable(getattr(risk, name))}
