"""The wheel, installed into a new environment outside the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
UV = Path(sys.executable).parent / "uv"


def test_the_installed_wheel_runs_the_demo_beside_a_users_own_modules(tmp_path):
    python = tmp_path / "env" / Path(sys.executable).parent.name / Path(sys.executable).name
    subprocess.run([UV, "build", "--quiet", "--wheel", "--out-dir", tmp_path, ROOT], check=True)
    subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, tmp_path / "env"], check=True)
    install = [UV, "pip", "install", "--quiet", "--python", python, "--constraint", ROOT / "constraints.txt"]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True)
    for name in ("tasks", "schemas", "flows", "cli", "warehouse"):
        (tmp_path / f"{name}.py").write_text(f"raise SystemExit('the user\\'s own {name}.py was imported')")

    def fleetrisk(*arguments):
        env = {
            name: value for name, value in os.environ.items() if not name.startswith(("PREFECT", "PYTHON"))
        }
        done = subprocess.run(
            [python.parent / "fleetrisk", *arguments],
            cwd=tmp_path,
            env=env,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    shown = fleetrisk("demo")
    for case in (
        "fuselage-crack",
        "starter-generator",
        "engine-modes",
        "fuel-pump",
        "oil-system",
        "tyre-burst",
    ):
        assert case in shown
    assert 'Recommended plan: "overhaul at 800 hours"' in shown
    query = "SELECT value FROM current_risk WHERE case_id = 'fuselage-crack' AND metric = 'fleet_risk' AND plan IS NULL"
    (row,) = json.loads(fleetrisk("sql", query, "-w", "fleetrisk-demo", "--format", "json"))
    assert row["value"] == pytest.approx(0.326341, abs=5e-7)
    assert (tmp_path / "fleetrisk-demo" / "report" / "index.html").exists()
    assert "my-case.toml" in fleetrisk("init", "mine")
