import doctest
import os
import pickle
import signal
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import fleetrisk
from fleetrisk import CaseError, FleetriskWarning, PartialRunError, RefusedFileError, UsageError, Workspace

pytestmark = pytest.mark.filterwarnings("ignore::fleetrisk.FleetriskWarning")
PAGE = Path(__file__).parents[2] / "docs" / "python.md"
CASE, DAY = "fuselage-crack", "2025-06-30"


@pytest.fixture(scope="module")
def fleet(prefect_server, tmp_path_factory):
    """The workspace that the page's examples make."""
    folder = tmp_path_factory.mktemp("page")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_API_URL", prefect_server)
        with pytest.MonkeyPatch.context() as moved:
            moved.chdir(folder)
            outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
        assert outcome.attempted > 10 and not outcome.failed
        yield Workspace(folder / "fleet")


def test_importing_is_light():
    heavy = "{'numpy', 'pandas', 'pyarrow', 'duckdb', 'prefect', 'pydantic', 'schemas', 'tasks', 'cli'}"
    subprocess.run(
        [sys.executable, "-c", f"import sys, fleetrisk; assert not {heavy} & set(sys.modules)"], check=True
    )


def test_a_what_if_scales_the_risk_and_tells_of_files_that_wait(fleet):
    def risk(figures):
        return figures.query("metric == 'fleet_risk' and plan.isna()")["value"].item()

    low = risk(fleet.assess(CASE, DAY, ["taram.non_detection=0.1"]))
    waiting = fleet.load(pd.DataFrame({"unit_id": ["FX-001"]}), "late")
    with pytest.warns(FleetriskWarning, match="Still in the inbox.*late") as caught:
        high = fleet.assess(CASE, pd.Timestamp(DAY), {"taram.non_detection": np.float64(0.3)})
    with pytest.warns(FleetriskWarning, match="late"):
        assert "late" in " ".join(fleet.status()["workspace_warnings"][0])
    waiting.unlink()
    assert risk(high) == pytest.approx(3 * low)
    assert caught[0].filename == __file__
    assert high["advice"][0] and "late.parquet" in high["warnings"][0][0]


def test_sql_gives_types_that_pandas_can_reckon_with(fleet):
    frame = fleet.sql("SELECT sum(2) AS n, DATE '2025-01-02' AS day, ['a'] AS names FROM range(3)")
    assert frame.to_dict("records") == [{"n": 6, "day": pd.Timestamp("2025-01-02"), "names": ["a"]}]
    assert frame["n"].dtype == float
    assert fleet.sql("FROM range(300000)")["range"].sum() == 299_999 * 150_000
    with pytest.raises(fleetrisk.InputError, match="read-only"):
        fleet.sql("DROP VIEW flags")


def test_a_partial_run_raises_with_each_fault_and_its_place(fleet, tmp_path):
    space = Workspace.create(tmp_path)
    (tmp_path / "cases" / "broken.toml").write_text('title = "x"\ntitle 2\n')
    book = pd.DataFrame({"report_id": ["R"], "unit_id": ["A"], "date": ["03/04/2025"], "ata": [53]})
    book.to_excel(tmp_path / "defects.xlsx", sheet_name="June", index=False)
    space.load(tmp_path / "defects.xlsx")
    with pytest.raises(PartialRunError, match="3 April or 4 March") as raised:
        space.run(date(2025, 6, 30))
    refused, broken = pickle.loads(pickle.dumps(raised.value)).errors
    assert (type(refused), type(broken)) == (RefusedFileError, CaseError)
    assert (refused.file, refused.sheet, refused.line, refused.column) == ("defects.xlsx", "June", 2, "date")
    assert (broken.file, broken.line) == ("cases/broken.toml", 2)
    assert raised.value.result.levels == {"broken": "error"}
    with pytest.warns(FleetriskWarning, match="In error.*broken"):
        assert space.status()["level"].tolist() == ["error"]


def test_wrong_calls_are_usage_errors(fleet, tmp_path):
    for call in (
        lambda: Workspace(tmp_path),
        lambda: fleet.run(cases="none"),
        lambda: fleet.run(cases=[]),
        lambda: fleet.run(as_of="June"),
        lambda: fleet.run(as_of=pd.NaT),
        lambda: fleet.load(tmp_path / "none.csv"),
        lambda: fleet.assess(CASE, changes={"title": object()}),
    ):
        with pytest.raises(UsageError):
            call()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_the_child_ends_with_its_caller(how, fleet):
    script = f"""
import signal, fleetrisk
signal.signal(signal.SIGINT, signal.default_int_handler)
space = fleetrisk.Workspace({str(fleet.path)!r})
space.sql("SELECT sum(hash(range)) FROM range(1000000000000000)")"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as caller:
        child = None
        while not child and caller.poll() is None:
            child = next(filter(_is_querying, psutil.Process(caller.pid).children()), None)
            psutil.wait_procs([psutil.Process(caller.pid)], 0.1)
        os.kill(caller.pid, how)
    try:
        for _ in range(300):
            if not child.is_running() or child.status() == psutil.STATUS_ZOMBIE:
                return
            psutil.wait_procs([child], 0.1)
    except psutil.NoSuchProcess:
        return
    child.kill()
    pytest.fail("the child outlived its caller")


def _is_querying(process):
    try:
        return any(file.path.endswith("warehouse.duckdb") for file in process.open_files())
    except psutil.Error:
        return False
