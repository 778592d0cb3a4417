"""What a real Prefect server sees of a run: its tasks and their graph, its state and its events."""

from datetime import date
from uuid import uuid4

import httpx
import pytest

from tests.pumps import CASE, report, today, with_pumps
from tests.receiver import Receiver
from tests.service import eventually
from tests.support import Space


@pytest.fixture
def api(prefect_server):
    with httpx.Client(base_url=prefect_server, trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def pumps(prefect_server, tmp_path):
    """Named apart, since events name their workspace and tests share the server."""
    return with_pumps(Space(tmp_path / uuid4().hex))


def run_flow(space):
    from flows.assess_workspace import assess_workspace

    return assess_workspace(str(space.root), return_state=True)


def tasks_of(api, state, last="Summarise"):
    """By name. The server records tasks a moment after they end."""
    own = {"flow_runs": {"id": {"any_": [str(state.state_details.flow_run_id)]}}}

    def recorded():
        tasks = {task["name"]: task for task in api.post("/task_runs/filter", json=own).json()}
        is_over = all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks.values())
        return tasks if last in tasks and is_over else None

    return eventually(recorded)


def failed(tasks):
    return {name: task["state"]["message"] for name, task in tasks.items() if task["state_type"] == "FAILED"}


def upstream(tasks, name):
    ids = {source["id"] for sources in tasks[name]["task_inputs"].values() for source in sources}
    return {other for other, task in tasks.items() if task["id"] in ids}


def events_of(api, space, count):
    own = {"resource": {"labels": {"fleetrisk.workspace": space.root.name}}, "order": "ASC"}

    def recorded():
        events = api.post("/events/filter", json={"filter": own}).json()["events"]
        return events if len(events) >= count else None

    return eventually(recorded)


def test_a_refused_file_and_a_broken_case_are_failed_tasks_of_a_partial_run_with_events(api, pumps):
    report(pumps, "second.csv", [2]).drop("junk {0}.csv", "colour", "red").case("broken", "title = ")
    state = run_flow(pumps)

    seen = api.get(f"/flow_runs/{state.state_details.flow_run_id}").json()
    assert (seen["state_type"], seen["state_name"]) == ("COMPLETED", "Partial")
    assert pumps.risk("fleet_risk") == pytest.approx(0.03)
    tasks = tasks_of(api, state)
    assert set(failed(tasks)) == {"Take in junk {0}.csv", "Case broken"}
    assert "cases/broken.toml" in failed(tasks)["Case broken"]
    assert upstream(tasks, "Update ages") == {
        f"Take in {name}.csv" for name in ("units", "hours", "first", "second", "junk {0}")
    }
    assert upstream(tasks, "Store results and move flags") == {"Gather evidence", "Refit and assess"}
    for name in ("Send notices", "Send events", "Write the report"):
        assert upstream(tasks, name) == {"Publish the warehouse"}

    first, second, refused, broken = events_of(api, pumps, 4)
    assert first["event"] == second["event"] == "fleetrisk.flag.opened"
    (fleet,) = [e for e in (first, second) if e["resource"]["fleetrisk.metric"] == "fleet_risk"]
    assert fleet["resource"] == {
        "prefect.resource.id": f"fleetrisk.flag.{pumps.root.name}.{fleet['payload']['flag_id']}",
        "fleetrisk.workspace": pumps.root.name,
        "fleetrisk.case": "pump",
        "fleetrisk.mode": "seizure",
        "fleetrisk.metric": "fleet_risk",
        "fleetrisk.level": "action",
    }
    assert fleet["payload"]["value"] == pytest.approx(0.03)
    assert (refused["event"], refused["resource"]["fleetrisk.file"]) == (
        "fleetrisk.file.refused",
        "junk {0}.csv",
    )
    assert (broken["event"], broken["resource"]["fleetrisk.case"]) == ("fleetrisk.case.failed", "broken")

    # A case that is still in error fails its task again, but is no news.
    report(pumps, "many.csv", range(3, 15))
    assert set(failed(tasks_of(api, run_flow(pumps)))) == {"Case broken"}
    summary = pumps.edit("pump", "0.015", "0.001").run(today())
    assert summary.levels == {"broken": "error", "pump": "acceptable"}
    later = [event["event"] for event in events_of(api, pumps, 7)[4:]]
    assert later == ["fleetrisk.flag.escalated", "fleetrisk.flag.cleared", "fleetrisk.flag.cleared"]


def test_good_cases_share_their_tasks(api, pumps):
    pumps.run(today())
    one = tasks_of(api, run_flow(pumps))
    for number in range(5):
        pumps.case(f"pump-{number}", CASE)
    state = run_flow(pumps)
    assert state.name == "Completed"
    assert set(tasks_of(api, state)) == set(one)


def test_a_backfill_with_a_broken_case_is_partial_and_fails_one_task_for_all_dates(api, pumps):
    from flows.backfill import backfill

    pumps.case("broken", "title = ")
    state = backfill(str(pumps.root), date(2025, 1, 1), date(2025, 2, 1), cases=["broken"], return_state=True)
    assert state.name == "Partial"
    assert [summary.levels for summary in state.result()] == [{"broken": "error"}] * 2
    assert list(failed(tasks_of(api, state, "Write the report"))) == ["Case broken"]


def test_events_that_cannot_be_sent_are_warned_of_and_go_with_the_next_run(api, pumps, monkeypatch, caplog):
    attempts = []

    def unreachable(**_):
        attempts.append(1)
        raise httpx.ConnectError("down")

    with monkeypatch.context() as patch:
        patch.setattr("flows.events.get_client", unreachable)
        assert report(pumps, "second.csv", [2]).run(today()).is_whole
    assert len(attempts) == 3
    assert "Events were not sent" in caplog.text
    pumps.run(today())
    assert [event["event"] for event in events_of(api, pumps, 2)] == ["fleetrisk.flag.opened"] * 2


def test_a_busy_receiver_is_tried_again_in_the_run_and_nobody_hears_twice(pumps):
    with Receiver() as steady, Receiver() as busy, Receiver() as forbidding:
        busy.first_statuses, forbidding.first_statuses = [503], [403]
        with_pumps(pumps, f'notify = ["{steady.url}", "{busy.url}", "{forbidding.url}"]')
        report(pumps, "second.csv", [2]).run(today())
    assert steady.titles == busy.titles == ["pump is action: 2 flags opened"]
    assert forbidding.titles == []
    assert "HTTP status 403" in pumps.value("SELECT error FROM notices")
