"""A real Dask scheduler and two worker processes on loopback."""

import socket
import sys
from contextlib import closing

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from schemas.errors import InputError
from tests.costly import COSTLY
from tests.support import Space

EXAMPLES = ("fuselage-crack", "starter-generator", "fuel-pump", "systems")
VIEWS = ("current_risk", "fits", "forecasts", "unit_risk", "case_status", "flags", "plans")


def filled(space, dask=None):
    for name in EXAMPLES:
        space.with_example(name)
        for path in (space.root / "inbox").glob("[!_]*.csv"):
            path.rename(path.with_name(f"_{name}-{path.name}"))
    (space.root / "fleetrisk.toml").write_text(f"dask = {dask!r}" if dask else "")
    return space


def results(space):
    return {view: space.sql(f"FROM {view} ORDER BY ALL") for view in VIEWS}


@pytest.fixture(scope="module")
def local_results(prefect_server, tmp_path_factory):
    space = filled(Space(tmp_path_factory.mktemp("local")))
    assert space.run().is_whole
    return results(space)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_a_cluster_gives_the_results_of_a_local_run(space, cluster, local_results):
    filled(space, cluster.scheduler.address).run()
    assert results(space) == local_results
    assert all(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_costly_case_fails_alone_on_a_worker(space, cluster):
    space.with_example("fuselage-crack").case("costly", COSTLY)
    (space.root / "fleetrisk.toml").write_text(f"dask = {cluster.scheduler.address!r}\ncase_seconds = 2")
    assert space.run().levels == {"costly": "error", "fuselage-crack": "action"}
    assert "budget of 2 seconds" in space.value("SELECT error FROM case_status WHERE case_id = 'costly'")


def test_a_killed_workers_cases_are_run_again(space, cluster, local_results, tmp_path):
    class DieOnce(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            import os
            import signal

            if finish == "executing":
                try:
                    (tmp_path / "died").touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    cluster.register_plugin(DieOnce())
    filled(space, cluster.scheduler.address).run()
    assert (tmp_path / "died").exists()
    assert results(space) == local_results


def test_a_number_starts_local_workers(space, command, prefect_server, local_results):
    filled(space, 2)
    (space.root / "tasks.py").write_text("raise SystemExit('the user\\'s own tasks.py was imported')")
    done = command("run", "--as-of", "2025-06-30", cwd=space.root, env={"PREFECT_API_URL": prefect_server})
    assert done.returncode == 0, done.stderr
    assert results(space) == local_results


def test_an_unreachable_cluster_is_a_clear_error_and_loses_nothing(space, local_results, monkeypatch):
    monkeypatch.setattr("flows.scale_out._CONNECT_SECONDS", 1)
    with closing(socket.socket()) as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="dask: no scheduler answers"):
            filled(space, f"tcp://127.0.0.1:{ours.getsockname()[1]}").run()
    assert space.value("SELECT status FROM runs") == "failed"
    (space.root / "fleetrisk.toml").unlink()
    space.run()
    everything = "SELECT * EXCLUDE (run_id) FROM current_risk ORDER BY ALL"
    assert space.sql(everything) == [
        {k: v for k, v in row.items() if k != "run_id"} for row in local_results["current_risk"]
    ]


def test_a_missing_extra_is_a_clear_error(space, monkeypatch):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    (space.with_example("fuselage-crack").root / "fleetrisk.toml").write_text("dask = 2")
    with pytest.raises(InputError, match=r'pip install "\.\[dask\]"'):
        space.run()
    assert space.value("SELECT count(*) FROM units") == 470
