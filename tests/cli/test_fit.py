import csv
import json

import pytest


def test_json_has_the_fit_and_the_forecast(command, public_data):
    done = command("fit", public_data / "life" / "bearing_cage.csv", "--forecast", 300, "--format", "json")
    result = json.loads(done.stdout)
    assert (result["shape"], result["scale"], result["loglik"]) == pytest.approx(
        (2.0353186, 11792.178, -76.436896)
    )
    assert result["shape_bounds"] == pytest.approx([0.9709318, 3.5795383])
    forecast = result["forecast"]
    assert forecast["lower"] < forecast["expected"] == pytest.approx(5.058, abs=5e-4)
    assert forecast["upper"] > 9 and "only 6 failures" in done.stderr


def test_csv_has_a_row_for_each_coefficient(command, public_data):
    table = public_data / "life" / "capacitor.csv"
    done = command("fit", table, "--covariates", "temp_c, volts", "--format", "csv")
    row = {row["quantity"]: row for row in csv.DictReader(done.stdout.splitlines())}["coefficient of volts"]
    assert float(row["lower"]) < float(row["value"]) == pytest.approx(0.016247032)


def test_with_no_maximum_it_suggests_weibayes_which_then_works(command, tmp_path):
    (table := tmp_path / "life.csv").write_text("time,status,count\n100,0,4\n")
    refused = command("fit", table)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "no failure" in refused.stderr and "Weibayes" in refused.stderr and "--shape" in refused.stderr
    done = command("fit", table, "--shape", 2)
    assert done.returncode == 0 and "115.55227" in done.stdout and "no failure" in done.stderr


@pytest.mark.parametrize("option", [("--shape", "nan"), ("--forecast", "-1")])
def test_an_impossible_option_is_wrong_usage(command, option):
    done = command("fit", "life.csv", *option)
    assert done.returncode == 2 and option[0] in done.stderr


def test_a_missing_file_is_named(command, tmp_path):
    done = command("fit", tmp_path / "absent.csv")
    assert done.returncode == 1 and "absent.csv" in done.stderr
