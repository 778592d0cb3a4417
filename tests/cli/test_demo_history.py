from pytest import approx

from tasks.demo.new_workspaces import EXAMPLES
from tests.cracks import QuickSpace
from tests.support import EXAMPLE_DATE, Space

FIGURES = """SELECT * EXCLUDE (run_id, as_of) FROM current_risk
WHERE case_id = ? AND plan IS DISTINCT FROM 'compliance table' ORDER BY mode, plan, metric"""


def test_the_demos_year_leads_up_to_the_published_figures_and_changes_none(command, prefect_server, tmp_path):
    done = command("demo", tmp_path / "demo", env={"PREFECT_API_URL": prefect_server})
    demo = Space(tmp_path / "demo")
    assert done.returncode == 0
    assert "illustrative" in done.stderr
    assert done.stderr.endswith(f"{demo.root.resolve() / 'report' / 'index.html'}\n")
    assert demo.column("SELECT status FROM runs") == ["succeeded"] * 13
    assert demo.column("SELECT DISTINCT as_of::TEXT FROM flag_events") == [EXAMPLE_DATE]
    assert demo.sql("FROM readings_set_aside") == demo.sql("FROM outdated_cases") == []
    earlier = "SELECT DISTINCT attributes->>'source' FROM utilisation WHERE date < ?"
    assert demo.column(earlier, EXAMPLE_DATE) == ["illustrative"]
    assert set(demo.column("SELECT cause FROM risk_changes")) == {
        *("flying", "fleet", "inspections and actions", "new report")
    }
    assert demo.value("SELECT passes FROM plans WHERE plan = 'compliance table' AND run_id = 13")
    assert "Findings against the forecast" in (demo.root / "report/cases/generator-programme.html").read_text(
        "utf-8"
    )

    for name in (path.parent.name for path in EXAMPLES.glob("*/inbox")):
        plain = QuickSpace(tmp_path / name).with_example(name)
        plain.run()
        assert demo.sql(FIGURES, name) == [
            {
                key: approx(cell, rel=1e-9, abs=0) if isinstance(cell, float) else cell
                for key, cell in row.items()
            }
            for row in plain.sql(FIGURES, name)
        ]
