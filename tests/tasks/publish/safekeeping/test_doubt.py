"""`status` never shows green in doubt."""

import os
import subprocess
import sys

import pytest

import fleetrisk
from tasks.publish.publishing import amending, writing
from tasks.publish.status import read_status
from tasks.workspace.lock import unfinished_mark, was_left_unfinished, writer_lock
from tests.cracks import REPORTS, with_fleet
from tests.keeping import PUBLISHED, KeptSpace


@pytest.fixture(scope="module")
def safe_once(tmp_path_factory):
    space = with_fleet(KeptSpace(tmp_path_factory.mktemp("safe"))).edit("skin", "0.004", "1e-8")
    space.run()
    return space


@pytest.fixture
def safe(safe_once, tmp_path):
    return safe_once.copy(tmp_path / "workspace")


def fail_a_run(space):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tests.cracks.update_ages", lambda _: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            space.run()


def fail_then_run_one_case(space):
    fail_a_run(space)
    space.run(cases=["skin"])


def stop_before_publishing(space):
    with writing(space.workspace):
        pass


def roll_back(space):
    earlier = space.copy(space.root.with_name("earlier"))
    space.run()
    space.put_back(earlier, PUBLISHED)


def rot(space):
    """Damage that leaves the file's size and time as they were, in a table that `status` has no need of."""
    space.run()
    before = (space.root / PUBLISHED).stat()
    space.damage_table(PUBLISHED, "ages")
    os.utime(space.root / PUBLISHED, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (fail_a_run, "Run 2 failed"),
        (fail_then_run_one_case, "Run 2 failed"),
        (stop_before_publishing, "A run was stopped"),
        (roll_back, "older than journal/"),
        (rot, "warehouse.duckdb is damaged"),
    ],
)
def test_a_doubt_fails_the_gate_and_stands_above_the_verdicts_until_a_run(safe, command, harm, words):
    harm(safe)
    gate = command("status", "--fail-on-flag", cwd=safe.root)
    assert gate.returncode == 1
    assert gate.stdout.index("IN DOUBT") < gate.stdout.index(words) < gate.stdout.index("ACCEPTABLE")
    safe.run()
    assert not read_status(safe.workspace).faults


def test_damage_to_a_table_that_status_reads_is_an_error_with_the_remedy(safe, command):
    gate = command("status", "--fail-on-flag", cwd=safe.damage_table(PUBLISHED, "assessments").root)
    assert (gate.returncode, gate.stdout) == (1, "")
    assert "`fleetrisk run`" in gate.stderr


def test_python_is_told_too(safe):
    with pytest.warns(fleetrisk.FleetriskWarning, match="reasons to distrust"):
        assert fleetrisk.Workspace(safe.root).status()["in_doubt"].tolist() == [False]
    fail_a_run(safe)
    with pytest.warns(fleetrisk.FleetriskWarning) as caught:
        status = fleetrisk.Workspace(safe.root).status()
    assert "Run 2 failed" in str(caught[0].message)
    assert status[["level", "in_doubt"]].to_numpy().tolist() == [["acceptable", True]]


def test_max_age_fails_when_runs_are_overdue_or_files_wait(safe, command):
    def exit_code(age):
        return command("status", "--max-age", age, "--fail-on-flag", cwd=safe.root).returncode

    with amending(safe.workspace) as connection:
        connection.execute("UPDATE store.runs SET started_at = started_at - INTERVAL 30 HOUR")
    safe.run(cases=["skin"])
    assert [exit_code(age) for age in ("26h", "2d", "soon")] == [1, 0, 2]
    safe.drop("new.csv", REPORTS, "R2,A31,2025-04-01,5330,25000,")
    assert exit_code("2d") == 1
    with writer_lock(safe.workspace):
        assert exit_code("2d") == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_an_analyst_who_may_not_take_the_lock_tells_a_run_at_work_from_a_killed_one(safe, monkeypatch):
    def refuse(*_):
        raise PermissionError

    unfinished_mark(safe.workspace).touch()
    with writer_lock(safe.workspace):
        monkeypatch.setattr("tasks.workspace.lock.writers_turn", refuse)
        assert not was_left_unfinished(safe.workspace)
    assert was_left_unfinished(safe.workspace)


def test_status_imports_no_numpy_even_to_read_every_table(safe):
    program = (
        "import sys; from cli.main import app; app(['status'], standalone_mode=False); print(*sys.modules)"
    )
    safe.lose(".fleetrisk")
    done = subprocess.run([sys.executable, "-c", program], cwd=safe.root, capture_output=True, text=True)
    assert "ACCEPTABLE" in done.stdout
    assert not {"numpy", "pandas", "prefect"} & set(done.stdout.split())
