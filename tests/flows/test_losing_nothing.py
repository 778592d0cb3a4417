"""Kills, a full disk and rival runs, each in a real process."""

import hashlib
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import duckdb
import pytest

from tasks.publish.currency import currency_warnings
from tasks.publish.finishing import publish_everything
from tasks.workspace.lock import was_left_unfinished, writer_lock
from tasks.workspace.paths import Workspace
from tests.pumps import report, today, with_pumps
from tests.receiver import Receiver
from tests.service import PATIENCE_SECONDS, Process, eventually, is_alive
from tests.support import Space
from warehouse.published import open_published

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL and limits on file size")

# The function that is never entered, and whether the run's results are committed by then.
BOUNDARIES = {
    "during the load": ("tasks.ingest.intake", "store_staged_problems", False),
    "before the archive": ("tasks.ingest.inbox", "archive", False),
    "after the commit, before the file leaves the inbox": ("tasks.ingest.intake", "_leave_inbox", False),
    "during the assessment": ("tasks.assess.batch", "assess", False),
    "with the flags moved but not committed": ("tasks.results.recording", "finish_run", False),
    "during publishing": ("warehouse.published", "_replace", True),
    "before the notice": ("tasks.publish.publishing", "deliver", True),
    "after the notice, before it is marked": ("tasks.publish.notices.delivery", "record_delivery", True),
}
STATE = (
    "SELECT * EXCLUDE (load_id) FROM defects ORDER BY ALL",
    "SELECT * EXCLUDE (load_id) FROM utilisation ORDER BY ALL",
    "SELECT * EXCLUDE (run_id) FROM current_risk ORDER BY ALL",
    "FROM flags ORDER BY ALL",
    "SELECT flag_id, change, level, value, report_ids FROM flag_events ORDER BY event_id",
)
NOTICES = {"pump is action: 2 flags opened", "junk.csv was refused"}


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


def about_to_flag(space, receiver):
    with_pumps(space, f'notify = ["{receiver.url}"]').run(today())
    return report(space, "second.csv", [2]).drop("junk.csv", "colour", "red")


def state(space):
    files = {path.name for path in (space.root / "archive").rglob("*.csv")}
    return [*map(space.sql, STATE), files, list((space.root / "inbox").iterdir())]


@pytest.fixture(scope="module")
def undisturbed(prefect_server, tmp_path_factory):
    with Receiver() as receiver:
        space = about_to_flag(Space(tmp_path_factory.mktemp("undisturbed")), receiver)
        space.run(today())
    assert space.risk("fleet_risk") == pytest.approx(0.03)
    assert sorted(receiver.titles) == sorted(NOTICES)
    return state(space)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_killed_run_loses_nothing(space, prefect_server, receiver, undisturbed, boundary):
    module, function, is_committed = BOUNDARIES[boundary]
    about_to_flag(space, receiver)
    killed = subprocess.run(
        [sys.executable, Path(__file__).with_name("killed_run.py"), module, function, "run"],
        cwd=space.root,
        env={**os.environ, "PREFECT_API_URL": prefect_server},
    )
    assert killed.returncode == -signal.SIGKILL
    assert was_left_unfinished(Workspace(space.root))
    assert space.risk("fleet_risk") == pytest.approx(0.03 if "notice" in boundary else 0.015)

    space.run(today())
    assert state(space) == undisturbed
    assert space.value("SELECT status FROM runs WHERE run_id = 2") == (
        "partial" if is_committed else "failed"
    )
    assert set(receiver.titles) == NOTICES | (set() if is_committed else {"a run failed"})
    assert set(space.column("SELECT status FROM notices")) == {"sent"}
    assert not was_left_unfinished(Workspace(space.root))


def test_a_killed_run_takes_its_prefect_server_with_it(tmp_path):
    space = with_pumps(Space(tmp_path))
    with Process("run", cwd=space.root) as run:
        (server,) = run.until(lambda: run.children("flows.hosting.prefect_server_process"))
        run.until(server.net_connections)
        run.popen.kill()
    eventually(lambda: not is_alive(server))


def test_two_runs_beside_an_open_reader_both_finish(space, prefect_server):
    with_pumps(space).run(today())
    report(space, "second.csv", [2])
    options = {"cwd": space.root, "env": {"PREFECT_API_URL": prefect_server}}
    with (
        duckdb.connect(space.root / "warehouse.duckdb", read_only=True) as reader,
        ExitStack() as turn,
    ):
        turn.enter_context(writer_lock(Workspace(space.root)))
        with Process("run", **options) as one, Process("run", **options) as other:
            for run in (one, other):
                run.until_said("waiting for it to end")
            turn.close()
            assert [run.popen.wait(PATIENCE_SECONDS) for run in (one, other)] == [0, 0]
        assert reader.execute("SELECT count(*) FROM defects").fetchall() == [(1,)]
    assert space.column("SELECT status FROM runs") == ["succeeded"] * 3
    assert space.column("SELECT change FROM flag_events") == ["opened"] * 2


def test_a_full_disk_fails_the_run_says_so_and_spoils_nothing(space, prefect_server, receiver, undisturbed):
    import resource

    published = about_to_flag(space, receiver).root / "warehouse.duckdb"
    before = hashlib.sha256(published.read_bytes()).digest()
    done = subprocess.run(
        [Path(sys.executable).parent / "fleetrisk", "run"],
        cwd=space.root,
        env={**os.environ, "PREFECT_API_URL": prefect_server, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600)),
    )
    assert done.returncode == 1
    assert "room on the disk" in done.stderr
    assert "Traceback" not in done.stderr
    assert receiver.titles == ["a run failed"]
    assert hashlib.sha256(published.read_bytes()).digest() == before
    assert (space.root / "inbox" / "second.csv").exists()
    space.run(today())
    assert state(space) == undisturbed


def test_a_copy_that_cannot_be_replaced_is_warned_of_and_published_later(space, monkeypatch):
    with_pumps(space).run(today())
    replace = Path.replace

    def as_on_windows(path, target):
        if Path(target).name == "warehouse.duckdb":
            raise PermissionError
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        patch.setattr("warehouse.published._REPLACE_PAUSE_SECONDS", 0)
        assert report(space, "second.csv", [2]).run(today()).is_whole
    workspace = Workspace(space.root)
    with open_published(workspace.published) as connection:
        assert "could not publish" in currency_warnings(workspace, connection)[0]
    publish_everything(workspace)
    assert space.risk("fleet_risk") == pytest.approx(0.03)
    assert not was_left_unfinished(workspace)
