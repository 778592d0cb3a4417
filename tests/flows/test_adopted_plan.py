from datetime import date
from math import exp

from pytest import approx

CASE = """
[fleet]
clock = "cycles"
retire_at = 60_000

[usage]
cycles_per_month = 250
hours_per_cycle = 20

[[modes]]
name = "crack"
life = { fit = "fixed", shape = 4, scale = 100_000 }

[taram]
non_detection = 1
severity = 0.2
occupants = 100

[[plans]]
name = "repair"
within_months = 6
"""
ACTIONS = "unit_id,date,case_id,action"


def open_flags(space):
    return {(row["metric"], row["plan"]) for row in space.sql("SELECT * FROM flags WHERE closed_on IS NULL")}


def failing(days_ago, until):
    """One unit, which had flown 20,000 cycles that many days ago."""
    return 1 - exp(((20_000 + 250 * days_ago / 30.4375) / 1e5) ** 4 - (until / 1e5) ** 4)


def test_from_a_flag_through_an_adopted_plan_to_a_cleared_flag(space):
    units = ["A", "B", "C"]
    space.case("skin", CASE).drop("units.csv", "unit_id,model", *(f"{unit},X" for unit in units))
    space.drop("ages.csv", "unit_id,date,total_cycles", *(f"{unit},2025-01-01,20000" for unit in units))
    space.run("2025-01-01")
    assert open_flags(space) == {("fleet_risk", None)}

    space.edit("skin", "within_months = 6", "within_months = 6\nadopted = true\nstart = 2025-01-01")
    space.drop("march.csv", ACTIONS, "A,2025-03-01,skin,terminated", "B,2025-03-02,skin,terminated")
    space.run("2025-04-01")
    assert space.risk("expected_failures") == approx(failing(90, 60_000))
    assert space.risk("expected_failures", "repair") == approx(failing(90, 21_500))
    assert space.risk("overdue_units", "repair") == 0
    assert open_flags(space) == {("fleet_risk", None)}

    space.run("2025-08-01")
    assert space.sql("SELECT unit_id, due_on FROM overdue_units") == [
        {"unit_id": "C", "due_on": date(2025, 7, 2)}
    ]
    assert space.risk("expected_failures", "repair") == approx(failing(212, 60_000))
    assert {("fleet_risk", None), ("overdue_units", "repair")} <= open_flags(space)
    assert '1 unit is overdue under "repair": C' in "\n".join(space.value("SELECT advice FROM case_status"))

    space.drop("august.csv", ACTIONS, "C,2025-08-10,skin,terminated")
    space.run("2025-08-15")
    assert open_flags(space) == set()
    assert space.sql("SELECT * FROM overdue_units") == []
    assert space.value("SELECT level FROM case_status") == "acceptable"
    changes = "SELECT change FROM flag_events JOIN flags USING (flag_id) WHERE metric = ? AND plan IS NULL"
    assert space.column(f"{changes} ORDER BY event_id", "fleet_risk") == ["opened", "cleared"]
