"""`fleetrisk serve` with Prefect's real server. Most tests share one service, each with reports of its own."""

import json
import signal
import socket
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import uuid4

import httpx
import pytest

from flows.hosting.catching_up import run_owed
from tasks.workspace.paths import Workspace
from tests.pumps import CASE, report, today, with_pumps
from tests.receiver import SECRET, Receiver, free_port
from tests.service import PATIENCE_SECONDS, Process, eventually, is_alive
from tests.support import Space

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")


@dataclass
class Served:
    space: Space
    process: Process
    receiver: Receiver
    port: int

    def api(self, path, body=None):
        url = f"http://127.0.0.1:{self.port}/api/{path}"
        response = httpx.post(
            url, json=body or {}, timeout=PATIENCE_SECONDS, trust_env=False
        ).raise_for_status()
        return response.json() if response.content else None

    def until_row(self, query, *parameters):
        published = self.space.root / "warehouse.duckdb"
        return self.process.until(lambda: published.exists() and self.space.sql(query, *parameters), 0.5)[0]

    def until_run_of(self, file):
        query = "FROM runs WHERE status <> 'running' AND run_id IN (SELECT run_id FROM store.loads WHERE file = ?)"
        return self.until_row(query, file)

    def until_flow_run(self, run_id):
        criteria = {"name": {"like_": f"Run {run_id} ("}, "state": {"type": {"any_": ["COMPLETED"]}}}
        return self.process.until(lambda: self.api("flow_runs/filter", {"flow_runs": criteria}), 0.5)[0]

    def add_case(self, case_id, ata):
        self.space.case(case_id, CASE.replace("2822", ata))
        report(self.space, f"{case_id}-1.csv", [1], ata)
        self.until_row("FROM fits WHERE case_id = ? AND failures = 1", case_id)


def users_folder(root):
    space = with_pumps(Space(root))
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
