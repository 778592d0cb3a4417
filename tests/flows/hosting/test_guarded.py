"""One service on a workspace from `init`, in an odd folder, started from a shell set up for another team's Prefect."""

import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from schemas.errors import UsageError
from tasks.workspace.paths import Workspace
from tests.costly import COSTLY
from tests.flows.hosting.served import Served
from tests.pumps import report, with_pumps
from tests.receiver import Receiver, free_port
from tests.service import PATIENCE_SECONDS, Process
from tests.support import Space

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither such names nor modes")


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    with closing(sqlite3.connect(folder / "team.db")) as database:
        database.execute("CREATE TABLE kept (x)")
    (folder / "profiles.toml").write_text(
        f'active = "team"\n[profiles.team]\nPREFECT_SERVER_MEMO_STORE_PATH = "{folder}/memo.toml"\n'
    )
    return folder


@pytest.fixture(scope="module")
def served(tmp_path_factory, theirs, command):
    root, port = tmp_path_factory.mktemp("guarded") / "100%41 #'s [a]* :memory:", free_port()
    assert command("init", root).returncode == 0
    (root / "cases" / "my-case.toml").unlink()
    settings = (root / "fleetrisk.toml").read_text().replace("files_from = []", 'files_from = ["uploads"]')
    space = with_pumps(Space(root), settings + 'case_seconds = 2\nschedule = "0 2 * * 1-1"')
    login = tuple((root / ".fleetrisk" / "password").read_text().strip().split(":"))
    env = {
        "PREFECT_API_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{theirs}/team.db",
        "prefect_server_database_connection_url": f"sqlite+aiosqlite:///{theirs}/team.db",
        "PREFECT_PROFILES_PATH": str(theirs / "profiles.toml"),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(theirs / "ui"),
    }
    with (
        Receiver() as receiver,
        Process("serve", "--port", port, cwd=root, env=env | {"FLEETRISK_NOTIFY": receiver.url}) as process,
    ):
        served = Served(space, process, receiver, port, login)
        process.until_said("Ctrl-C stops")
        served.until_flow_run(1)
        yield served
        assert "Traceback" not in process.log
        assert login[1] not in process.log


def test_its_server_keeps_to_the_workspace(served, theirs):
    assert (served.space.root / ".fleetrisk" / "prefect" / "prefect.db").exists()
    assert list(served.space.root.parent.iterdir()) == [served.space.root]
    assert {path.name for path in theirs.iterdir()} == {"team.db", "profiles.toml"}
    with closing(sqlite3.connect(theirs / "team.db")) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [("kept",)]
    assert served.space.risk("fleet_risk") == pytest.approx(0.015)


@pytest.mark.skipif(sys.platform != "linux", reason="macOS allows only UTF-8 names")
@pytest.mark.parametrize(
    ("name", "verb"), [("what?", "run"), ("what?", "serve"), ("what?", "init"), ("caf\udce9", "run")]
)
def test_a_path_that_duckdb_cannot_write_under_is_refused_with_the_remedy(command, tmp_path, name, verb):
    root = with_pumps(Space(tmp_path / name / "fleet")).root
    done = command(verb, "-w", root)
    assert done.returncode == 1
    assert "Rename that folder" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert len(list((root / "inbox").iterdir())) == 3


def test_it_wants_the_password_that_only_the_owner_can_read(served):
    password = served.space.root / ".fleetrisk" / "password"
    assert password.stat().st_mode & 0o777 == 0o600
    assert f"Log in with the line in {password}" in served.process.log
    assert "warning" not in served.process.log.partition("Ctrl-C")[0]
    url = f"http://127.0.0.1:{served.port}/api/flow_runs/count"
    assert httpx.post(url, timeout=PATIENCE_SECONDS, trust_env=False).status_code == 401


def test_the_api_reads_files_only_from_the_folders_named(served, tmp_path):
    uploads = served.space.root / "uploads"
    uploads.mkdir()
    outside = report(Space(tmp_path), "outside.csv", [7]).root / "inbox" / "outside.csv"
    (uploads / "link.csv").symlink_to(outside)

    def state_of(asked):
        state = served.api(f"flow_runs/{asked['id']}", method="GET")["state"]
        return state if state["type"] in ("FAILED", "COMPLETED", "CRASHED") else None

    asked = served.ask_for_run(files=[str(uploads / "link.csv")])
    state = served.process.until(lambda: state_of(asked))
    assert state["type"] == "FAILED"
    assert "files_from" in state["message"]

    served.ask_for_run(files=[str(outside.rename(uploads / "inside.csv"))])
    served.until_run_of("inside.csv")
    assert served.space.column("SELECT file FROM loads WHERE load_id > 3") == ["inside.csv"]


@pytest.mark.parametrize(
    "file", ["uploads/../a.csv", "uploads-2/a.csv", ".fleetrisk/password", "uploads/\0", 1]
)
def test_no_spelling_leads_out_of_those_folders(tmp_path, file):
    from flows.hosting.access import confined

    (tmp_path / "fleetrisk.toml").write_text('files_from = ["uploads", ".fleetrisk"]')
    with pytest.raises(UsageError, match="files_from"):
        confined(Workspace(tmp_path), [f"{tmp_path}/{file}" if isinstance(file, str) else file])


def test_a_run_by_hand_logs_in_and_reads_any_file(served, command, tmp_path):
    file = report(Space(tmp_path), "by-hand.csv", [1], "9000").root / "inbox" / "by-hand.csv"
    done = command("run", file, cwd=served.space.root)
    assert done.returncode == 0, done.stderr
    served.until_flow_run(served.until_run_of("by-hand.csv")["run_id"])


def test_a_wrong_password_for_a_teams_server_is_named(served, command, tmp_path):
    env = {"PREFECT_API_URL": f"http://127.0.0.1:{served.port}/api", "PREFECT_API_AUTH_STRING": "me:mistyped"}
    done = command("run", cwd=Space(tmp_path).root, env=env)
    assert done.returncode == 1
    assert "password or key is wrong or missing. Set PREFECT_API_AUTH_STRING" in done.stderr
    assert "disk" not in done.stderr
    assert "mistyped" not in done.stderr


@pytest.mark.parametrize(("status", "variable"), [(403, "PREFECT_API_KEY"), (404, "PREFECT_API_URL")])
def test_other_refusals_name_their_variable(prefect_server, status, variable):
    from flows.hosting.prefect_api import unreachable

    with Receiver() as server, pytest.raises(httpx.HTTPError) as caught:
        server.status = status
        httpx.post(f"http://{server.address}", json={}, trust_env=False).raise_for_status()
    assert variable in unreachable(caught.value)
    assert "disk" not in unreachable(caught.value)


def test_prefect_fires_the_schedule_as_cron_reads_it(served):
    nightly = {"deployments": {"name": {"any_": ["nightly"]}}, "sort": "EXPECTED_START_TIME_ASC"}
    nightly["flow_runs"] = {"expected_start_time": {"after_": datetime.now(UTC).isoformat()}}
    deployment = served.api("deployments/name/fleetrisk/nightly", method="GET")
    served.api(f"deployments/{deployment['id']}/schedule", {"min_runs": 3})
    first, second, *_ = (
        datetime.fromisoformat(run["expected_start_time"]) for run in served.api("flow_runs/filter", nightly)
    )
    assert (f"{first:%a %H:%M}", second - first) == ("Mon 02:00", timedelta(7))


def test_a_costly_case_fails_alone_with_a_notice(served):
    served.space.case("costly", COSTLY.replace("FX-100", "FX-9"))
    served.space.drop("fx.csv", "unit_id,model", *(f"F{n},FX-9" for n in range(470)))
    served.space.drop(
        "fx-ages.csv", "unit_id,date,total_cycles", *(f"F{n},2025-06-30,{n * 61}" for n in range(470))
    )
    served.until_row("FROM case_status WHERE case_id = 'costly' AND error LIKE '%case_seconds%'")
    served.process.until(lambda: "costly could not be assessed" in served.receiver.titles)
    assert served.space.value("SELECT error FROM case_status WHERE case_id = 'pump'") is None
