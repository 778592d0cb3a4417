from math import expm1

from pytest import approx

CASE = """
[fleet]
clock = "hours"

[[modes]]
name = "pump"
life = { fit = "constant" }
after_failure = "stays"

[system]
model = "MODEL"
mission_hours = 10
limit = 1e-6
"""
MODEL = """
top = "no_oil"

[gates]
no_oil = { and = ["pump", "standby"] }

[events]
pump = { mode = "pump" }
standby = { probability = 0.005 }
"""
DEFECTS = "report_id,unit_id,date,mode"


def with_model(space, case_id, case, text):
    (space.root / "cases" / "models").mkdir(exist_ok=True)
    (space.root / "cases" / "models" / f"{case_id}.toml").write_text(text, "utf-8")
    return space.case(case_id, case.replace("MODEL", f"models/{case_id}.toml"))


def test_new_reports_raise_a_linked_event_and_flag_the_top_event(space):
    units = [f"E{number}" for number in range(10)]
    with_model(space, "oil", CASE, MODEL).drop("units.csv", "unit_id,model", *(f"{u},X" for u in units))
    space.drop("hours.csv", "unit_id,date,total_hours", *(f"{unit},2025-01-01,10000" for unit in units))
    space.drop("first.csv", DEFECTS, "R1,E0,2025-01-01,pump").run("2025-01-01")
    assert space.risk("top_probability") == approx(0.005 * -expm1(-10 * 1 / 100_000))
    assert space.sql("SELECT * FROM flags") == []

    space.drop("more.csv", DEFECTS, "R2,E1,2025-01-01,pump", "R3,E2,2025-01-01,pump").run("2025-01-02")
    assert space.value("SELECT rate FROM fits ORDER BY as_of DESC LIMIT 1") == approx(3 / 100_000)
    top = space.one("SELECT * FROM current_risk WHERE metric = 'top_probability'")
    assert top["value"] == approx(0.005 * -expm1(-10 * 3 / 100_000))
    assert top["lower"] < top["value"] < top["upper"] and 0.5 < top["p_exceeds"] < 1
    flag = space.one("SELECT * FROM flags")
    assert (flag["metric"], flag["level"], flag["closed_on"]) == ("top_probability", "action", None)
    assert sorted(flag["report_ids"]) == ["R2", "R3"]


def test_a_bad_model_is_an_error_of_its_own_case_alone(space):
    looped = MODEL.replace('"standby"]', '"no_oil"]')
    with_model(space.with_example("systems"), "looped", CASE[CASE.index("[system]") :], looped).run()
    levels = {row["case_id"]: row["level"] for row in space.sql("SELECT * FROM case_status")}
    assert levels == {
        "actuator": "acceptable",
        "oil-system": "acceptable",
        "tyre-burst": "action",
        "looped": "error",
    }
    assert space.column("SELECT metric FROM flags WHERE case_id = 'tyre-burst'") == ["safety_index"]
