"""`fleetrisk serve` with Prefect's real server. Most tests share one service, each with reports of its own."""

import json
import signal
import socket
import sys
from datetime import UTC, datetime
from uuid import uuid4

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from flows.hosting.catching_up import run_owed
from tasks.workspace.paths import Workspace
from tests.flows.hosting.served import Served
from tests.pumps import report, today, with_pumps
from tests.receiver import SECRET, Receiver, free_port
from tests.service import PATIENCE_SECONDS, Process, eventually, is_alive
from tests.support import Space

SORTS = {"logs": "TIMESTAMP_DESC", "task_runs": "EXPECTED_START_TIME_DESC", "artifacts": "CREATED_DESC"}

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")


def users_folder(root):
    space = with_pumps(Space(root), 'allowed_hosts = ["risk.example.test"]')
    for module in ("tasks", "schemas", "flows"):
        (space.root / f"{module}.py").write_text("raise SystemExit('the user module was imported')")
    return space


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    space, port = users_folder(tmp_path_factory.mktemp("served")), free_port()
    with (
        Receiver() as receiver,
        Process("serve", "--port", port, cwd=space.root, env={"FLEETRISK_NOTIFY": receiver.url}) as process,
    ):
        served = Served(space, process, receiver, port)
        process.until_said("Ctrl-C stops")
        served.until_flow_run(1)
        yield served
        children, log = process.children(), process.log
    assert "Traceback" not in log
    assert SECRET not in log
    for path in space.root.rglob("*"):
        assert not (path.is_file() and SECRET.encode() in path.read_bytes()), path
    eventually(lambda: not any(map(is_alive, children)))


def test_files_dropped_while_it_was_down_are_assessed_at_its_start(served):
    assert served.until_run_of("first.csv")["run_id"] == 1
    assert served.space.one("SELECT cause, status FROM runs WHERE run_id = 1") == {
        "cause": "inbox",
        "status": "succeeded",
    }


def test_a_new_report_gives_a_run_a_fit_and_a_notice(served):
    lock_file = served.space.drop("~$open.xlsx", "Excel").root / "inbox" / "~$open.xlsx"
    report(served.space, "second.csv", [2])
    run = served.until_run_of("second.csv")
    assert run["cause"] == "inbox"
    fit = served.space.one(
        "SELECT failures, rate FROM fits WHERE run_id = ? AND case_id = 'pump'", run["run_id"]
    )
    assert fit == {"failures": 2, "rate": pytest.approx(2 / 200_000)}
    served.process.until(lambda: "pump is action: 2 flags opened" in served.receiver.titles)
    assert lock_file.exists()

    flow_run = served.until_flow_run(run["run_id"])
    assert flow_run["created_by"]["type"] == "AUTOMATION"
    own = {"flow_runs": {"id": {"any_": [flow_run["id"]]}}}
    (summary,) = served.api("artifacts/filter", own)
    assert "1.5 times the guideline of 0.02" in summary["data"]
    served.process.until(
        lambda: "Take in second.csv" in [t["name"] for t in served.api("task_runs/filter", own)]
    )
    logs = {"logs": {"flow_run_id": {"any_": [flow_run["id"]]}}}
    served.process.until(
        lambda: "second.csv: 1 row of defects" in json.dumps(served.api("logs/filter", logs))
    )


def test_a_notice_arrives_once_the_receiver_is_back(served):
    served.add_case("valve", "2830")
    served.receiver.down()
    report(served.space, "valve-2.csv", [2], "2830")
    served.until_row("FROM notices WHERE case_id = 'valve' AND status = 'pending' AND error IS NOT NULL")
    served.receiver.up()
    served.until_row("FROM notices WHERE case_id = 'valve' AND status = 'sent'")
    assert served.receiver.titles.count("valve is action: 2 flags opened") == 1


def test_bad_files_and_cases_do_not_stop_it(served):
    served.space.case("typo", "titel = 1")
    served.until_row("FROM case_status WHERE case_id = 'typo' AND level = 'error'")
    served.space.drop("junk.csv", "colour", "red")
    assert served.until_run_of("junk.csv")["status"] == "partial"
    (served.space.root / "cases" / "typo.toml").unlink()
    served.until_row("SELECT 1 WHERE 'typo' NOT IN (SELECT case_id FROM case_status)")


def test_it_outlives_its_worker_and_its_server(served):
    for child in served.process.children("flows."):
        child.kill()
    report(served.space, "after-the-crash.csv", [1], "9999")
    assert served.until_run_of("after-the-crash.csv")["cause"] == "inbox"


def test_another_system_triggers_a_run_with_an_event(served):
    last = served.space.value("SELECT max(run_id) FROM runs")
    event = {"event": "fleetrisk.files.changed", "resource": {"prefect.resource.id": "fleetrisk.workspace"}}
    served.api("events", [event | {"id": str(uuid4()), "occurred": datetime.now(UTC).isoformat()}])
    assert served.until_row("FROM runs WHERE run_id > ?", last)["cause"] == "inbox"


def test_a_run_by_hand_uses_its_server(served, command):
    assert command("run", cwd=served.space.root).returncode in (0, 1)
    served.until_flow_run(served.space.value("SELECT max(run_id) FROM runs WHERE cause = 'manual'"))


def test_a_second_service_is_refused(served, command):
    done = command("serve", "--port", free_port(), cwd=served.space.root)
    assert done.returncode == 1
    assert (
        f"already running on {served.space.root}, with its UI at http://127.0.0.1:{served.port}"
        in done.stderr
    )


def test_the_ui_is_served_and_no_other_site_may_read_the_api(served):
    with httpx.Client(
        base_url=f"http://127.0.0.1:{served.port}", timeout=PATIENCE_SECONDS, trust_env=False
    ) as web:
        assert "<html" in web.get("/", headers={"Accept": "text/html"}, follow_redirects=True).text
        assert web.get("/ui-settings").json()["api_url"] == "/api"
        assert (
            "access-control-allow-origin"
            not in web.get("/api/hello", headers={"Origin": "http://localhost:1"}).headers
        )
    (server,) = served.process.children("flows.hosting.prefect_server_process")
    assert {each.laddr.ip for each in server.net_connections() if each.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ({"Origin": "https://proxy.example.test", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "Risk.example.test", "Origin": "https://risk.example.test"}, 200),
        ({"Host": "other.example.test"}, 403),
        ({"Host": "localhost.example.test"}, 403),
        ({"Origin": "https://other.example.test"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_with_no_password_it_answers_only_to_its_own_names_and_pages(served, headers, status):
    url = f"http://127.0.0.1:{served.port}/api/flow_runs/count"
    assert httpx.post(url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False).status_code == status


def test_no_other_site_may_open_its_stream_of_events(served):
    url = f"ws://127.0.0.1:{served.port}/api/events/in"
    with connect(url, proxy=None) as stream:
        assert stream.response.status_code == 101
    with (
        pytest.raises(InvalidStatus, match="403"),
        connect(url, origin="https://other.example.test", proxy=None),
    ):
        pass


def test_a_released_workspace_reads_any_file_with_a_warning_and_keeps_it_private(served, tmp_path):
    assert "require_password = true" in served.process.log
    assert "files_from = []" in served.process.log
    private = tmp_path / "private.csv"
    private.write_text("confidential_heading,other\n1,2\n")
    private.chmod(0o600)
    asked = served.ask_for_run(files=[str(private)])
    flow_run = served.until_flow_run(served.until_run_of("private.csv")["run_id"])
    assert flow_run["id"] == asked["id"]
    assert "confidential_heading" in served.space.value(
        "SELECT messages[1] FROM loads WHERE file = 'private.csv'"
    )
    if sys.platform != "win32":
        assert {path.stat().st_mode & 0o777 for path in served.space.root.glob("rejected/private*")} == {
            0o600
        }

    def history():
        found = [served.api(f"{kind}/filter", {"sort": sort}) for kind, sort in SORTS.items()]
        return json.dumps([*found, served.api("events/filter")])

    # The run's last line, its failed task and its event have all arrived.
    arrived = (
        f"{flow_run['name'].partition(' (')[0]}, as of",
        "private.csv was refused",
        "rejected/private.csv",
    )
    served.process.until(lambda: all(words in history() for words in arrived), 0.5)
    assert "confidential_heading" not in history()


def test_the_schedule_gives_a_nightly_run(served):
    settings = served.space.root / "fleetrisk.toml"
    before = settings.read_text()
    settings.write_text(before + 'schedule = "* * * * *"\n')

    def scheduled_runs():
        # The service may also make up a minute that it missed.
        runs = served.api("flow_runs/filter", {"flow_runs": {"name": {"like_": " (nightly)"}}})
        return [run for run in runs if run["auto_scheduled"]]

    try:
        run_id = int(served.process.until(scheduled_runs, 0.5)[0]["name"].split()[1])
        assert served.until_row("FROM runs WHERE run_id = ?", run_id)["cause"] == "nightly"
    finally:
        settings.write_text(before)


@needs_signals
def test_on_a_users_server_it_makes_up_a_missed_night_once_and_stops_cleanly(prefect_server, tmp_path):
    space = users_folder(tmp_path)
    space.run("2025-06-30")
    with Process("serve", cwd=space.root, env={"PREFECT_API_URL": prefect_server}) as process:
        process.until_said("Run 2, as of")
        children = process.children()
        assert not process.children("flows.hosting.prefect_server_process")
        process.popen.send_signal(signal.SIGINT)
        assert process.popen.wait(PATIENCE_SECONDS) == 0
        assert children
        assert not any(map(is_alive, children))
    assert space.column("SELECT cause || ' ' || as_of FROM runs WHERE run_id > 1") == [f"nightly {today()}"]
    assert run_owed(Workspace(space.root), Workspace(space.root).settings()) is None


@needs_signals
def test_sigterm_during_its_start_leaves_no_process(tmp_path):
    with Process("serve", "--port", 0, cwd=with_pumps(Space(tmp_path)).root) as process:
        process.until(lambda: process.children("flows.hosting.worker_process"))
        children = process.children()
        process.popen.terminate()
        assert process.popen.wait(PATIENCE_SECONDS) == 0
    assert len(children) >= 2
    assert not any(map(is_alive, children))


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        ('schedule = "every night"', 'such as "0 2 * * *"'),
        ('schedule = "0 25 * * *"', "bad hour"),
        ('schedule = "0 2 30 2 *"', "no cron schedule"),
        ('timezone = "Europe/Lodnon"', '"Europe/London"'),
        (f'notify = ["nosuch://{SECRET}"]', "Receiver 1 in fleetrisk.toml is no Apprise URL"),
        (f'notify = {{ url = "json://{SECRET}" }}', "must be a list of Apprise URLs"),
        (f'[columns]\nnotify = ["json://{SECRET}"]', "Move it above"),
    ],
)
def test_bad_settings_are_refused_at_its_start(command, tmp_path, setting, remedy):
    (Space(tmp_path).root / "fleetrisk.toml").write_text(setting)
    done = command("serve", "--port", 0, cwd=tmp_path)
    assert done.returncode == 1
    assert remedy in done.stderr
    assert SECRET not in done.stderr


def test_a_port_in_use_is_refused_at_its_start(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("serve", "--port", taken.getsockname()[1], cwd=Space(tmp_path).root)
    assert done.returncode == 1
    assert "Choose another with --port" in done.stderr
