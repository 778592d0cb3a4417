import csv
import json

import pytest
from typer.testing import CliRunner

from cli.main import app
from tasks.demo.new_workspaces import EXAMPLES

MODELS = EXAMPLES / "systems" / "cases" / "models"


def solved(name, *options):
    done = CliRunner().invoke(app, ["tree", str(MODELS / name), "--format", "json", *map(str, options)])
    assert done.exit_code == 0, done.exception
    return json.loads(done.stdout)


def to_digits(digits, values):
    return pytest.approx(values, rel=10.0 ** (1 - digits), abs=0)


def test_actuator():
    result = solved("actuator.toml", "--cut-sets")
    assert (result["probability"], result["system_risk"]) == to_digits(7, (1.350005e-6, 1.350005e-10))
    assert result["cut_set_count"] == 7
    assert (result["cut_sets"][0], result["cut_sets"][-1]) == (["x11"], ["x14", "x16"])


def test_every_gate_of_the_oil_system():
    right = [5.005344e-7, 2.379824e-7, 2.626204e-7, 7.557254e-4, 6.298016e-4, 8.756275e-4, 5.998200e-4]
    right += [2.129773e-4, 5.428637e-4, 3.329446e-4, 1.109581e-8]
    gates = solved("oil-system.toml", "--time", 3)["gates"]
    assert gates == to_digits(7, {f"G{number}": value for number, value in enumerate(right, 1)})


def test_the_oil_system_read_as_a_static_tree():
    gates = solved("oil-system.toml", "--time", 3, "--static")["gates"]
    right = {"G1": 1.00096e-6, "G2": 4.75953e-7, "G3": 5.25215e-7, "G11": 5.26457e-9}
    assert {name: gates[name] for name in right} == to_digits(6, right)


@pytest.mark.parametrize(
    ("hours", "right"),
    [
        (500, [0.996, 0.999, 0.997, 0.998, 0.998, 0.998]),
        (530, [0.906, 0.968, 0.926, 0.957, 0.943, 0.943]),
        (555, [0.563, 0.775, 0.618, 0.725, 0.672, 0.672]),
        (580, [0.145, 0.342, 0.182, 0.280, 0.228, 0.228]),
        (600, [0.019, 0.084, 0.028, 0.059, 0.041, 0.041]),
    ],
)
def test_the_safety_index_of_the_tyre_burst(hours, right):
    results = [solved("tyre-burst.toml", "--time", hours, "--membership", level) for level in (0, 0.5, 1)]
    found = [result["safety_index"][end] for result in results for end in ("lower", "upper")]
    assert found == pytest.approx(right, abs=0.004)


def test_the_outcomes_of_the_tyre_burst_share_out_its_top_event():
    result = solved("tyre-burst.toml", "--time", 555)
    top, worst = result["probability"], result["outcomes"]["catastrophic"]
    assert top == pytest.approx(3.74e-6, rel=0.005)
    assert sum(each["probability"] for each in result["outcomes"].values()) == pytest.approx(top)
    assert worst["upper"] / top == pytest.approx(0.165 * 0.187 * 0.101 * 0.055)


def test_an_infinite_importance_is_shown_as_infinite():
    result = solved("actuator.toml", "--top", "both", "--importance")
    assert [row["risk_reduction"] for row in result["importance"]] == ["inf", "inf"]


def test_tables_and_csv(command):
    arguments = "tree", MODELS / "oil-system.toml", "--time", 3, "--cut-sets"
    assert "E9 → E1" in command(*arguments).stdout
    rows = list(csv.DictReader(command(*arguments, "--format", "csv").stdout.splitlines()))
    [top] = [row for row in rows if row["name"] == "probability"]
    assert float(top["value"]) == to_digits(7, 5.005344e-7)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["oil-system.toml"], 2, "--time HOURS"),
        (["oil-system.toml", "--time", "nan"], 2, "--time is nan"),
        (["tyre-burst.toml", "--time", 1, "--membership", 2], 2, "from 0 to 1"),
        (["actuator.toml", "--top", "bot"], 1, 'Use "both"'),
        (["absent.xml"], 1, "cannot be read"),
    ],
)
def test_mistakes_are_explained(command, arguments, code, message):
    done = command("tree", *arguments, cwd=MODELS)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
