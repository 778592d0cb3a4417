"""Notices fit their service and come once, whatever another receiver does. Through Apprise, to servers on loopback."""

from threading import Event

import pytest
from apprise.plugins.base import NotifyBase
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.wecombot import NotifyWeComBot

from tasks.publish.currency import currency_warnings
from tasks.publish.notices import failures, receivers
from tasks.publish.notices.receivers import VARIABLE, receivers_of
from tasks.publish.publishing import amending, send_notices
from tasks.workspace.failure import Failure
from tasks.workspace.paths import Workspace
from tests.receiver import MailServer, Receiver
from tests.support import Space
from warehouse.notices import Notice, queue
from warehouse.published import open_published

TITLE = "pump is urgent, correct by 2025-08-01"


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def post(tmp_path, monkeypatch):
    """Queues a notice for each body, sends all that wait, and returns the status of each so far."""
    monkeypatch.setattr(NotifyBase, "throttle", lambda *_, **__: None)
    space, workspace = Space(tmp_path), Workspace(tmp_path)

    def post(urls, *bodies):
        monkeypatch.setenv(VARIABLE, urls)
        with amending(workspace) as connection:
            queue(connection, None, [Notice("flag", "failure", TITLE, body) for body in bodies])
        send_notices(workspace)
        return space.column("SELECT status FROM notices ORDER BY notice_id")

    return post


def test_a_long_notice_is_cut_to_discords_2000_characters(post, receiver, monkeypatch):
    monkeypatch.setattr(NotifyDiscord, "notify_url", f"http://{receiver.address}")
    receiver.refuses = lambda notice: len(notice["content"]) > 2000
    assert post(f"discord://{'1' * 18}/{'t' * 64}", "First line.\n" + "word " * 640, "Short.") == ["sent"] * 2
    long, short = (notice["content"] for notice in receiver.notices)
    assert long.startswith(f"fleetrisk: {TITLE}\r\nFirst line.")
    assert long.endswith("[cut: see fleetrisk status]")
    assert len(long) > 1900
    assert short.endswith("Short.")


def test_wecom_counts_its_2048_in_bytes(post, receiver, monkeypatch):
    monkeypatch.setattr(NotifyWeComBot, "notify_url", f"http://{receiver.address}/?key={{key}}")
    receiver.refuses = lambda notice: len(notice["text"]["content"].encode()) > 2048
    assert post("wecombot://key", "裂纹" * 500) == ["sent"]
    assert TITLE in receiver.notices[0]["text"]["content"]


@pytest.mark.parametrize(("title_limit", "form"), [(0, "text"), (20, "text"), (0, "html"), (250, "markdown")])
def test_a_text_messages_160_characters_hold_the_verdict(post, receiver, monkeypatch, title_limit, form):
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.body_maxlen", 160)
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.title_maxlen", title_limit)
    assert post(f"{receiver.url}?format={form}", "a < b_c " * 100) == ["sent"]
    (notice,) = receiver.notices
    assert len(notice["message"]) <= 160
    assert len(notice["title"]) <= title_limit
    assert "2025-08-01" in notice["title"] + notice["message"]
    assert "cut:" in notice["message"]


@pytest.mark.parametrize(
    "others", ["to=a@x.test,dead@x.test,b@x.test", "to=a@x.test&cc=dead@x.test&bcc=b@x.test"]
)
def test_a_dead_address_floods_nobody_and_status_names_it(post, tmp_path, others):
    with MailServer("dead@x.test") as mail:
        url = f"{mail.url}&{others}"
        assert post(url, "one") == post(url) == post(url) == ["pending"]
        assert sorted(mail.delivered) == ["a@x.test", "b@x.test"]
        with open_published(tmp_path / "warehouse.duckdb") as connection:
            warnings = " ".join(currency_warnings(Workspace(tmp_path), connection))
        assert "Receiver 1 in FLEETRISK_NOTIFY (E-Mail) could not deliver to dead@x.test." in warnings
        mail.dead.clear()
        assert post(url) == ["sent"]
        assert sorted(mail.delivered) == ["a@x.test", "b@x.test", "dead@x.test"]


def test_the_backlog_of_a_dead_address_holds_up_no_new_notice(post, monkeypatch):
    monkeypatch.setattr("tasks.publish.notices.delivery._PATIENCE_SECONDS", 0)
    with MailServer("dead@x.test") as mail:
        post(f"{mail.url}&to=a@x.test,dead@x.test", "one", "two", "three")
        post(f"{mail.url}&to=a@x.test,dead@x.test", "four")
        assert mail.delivered == ["a@x.test"] * 4


def test_a_notice_that_is_always_refused_holds_up_no_other(post, receiver, monkeypatch):
    monkeypatch.setattr("tasks.publish.notices.delivery._PATIENCE_SECONDS", 0)
    receiver.refuses = lambda notice: notice["message"] == "odd"
    assert post(receiver.url, "odd", "plain") == ["pending", "sent"]


def test_a_receiver_that_hangs_holds_up_no_other(post, receiver):
    arrived, seen_first = Event(), []
    receiver.before_answer = lambda: receiver.notices and arrived.set()
    with Receiver() as slow:
        slow.before_answer = lambda: seen_first.append(arrived.wait(20))
        assert post(f"{slow.url}?rto=25 {receiver.url}", "one", "two") == ["sent"] * 2
    assert seen_first == [True, True]


def test_a_failure_that_is_told_without_the_warehouse_is_told_once(tmp_path, receiver, monkeypatch):
    late = Receiver()
    monkeypatch.setenv(VARIABLE, f"{late.url} {receiver.url}")
    for _ in range(2):
        failures.tell_of_failure(Workspace(tmp_path), Failure("no room", "disk"))
        # As the next run from cron, in a process of its own.
        failures._told.clear()
    with late:
        failures.tell_of_failure(Workspace(tmp_path), Failure("no room", "disk"))
    assert receiver.titles == late.titles == ["a run failed"]


@pytest.mark.parametrize("gap", [" ", ",", ", "])
def test_a_link_inside_a_url_does_not_split_it(post, receiver, gap):
    assert post(f"{receiver.url}?:more=see{gap}http://wiki.test/risk {receiver.url}/2", "one") == ["sent"]
    assert {notice.get("more") for notice in receiver.notices} == {f"see{gap}http://wiki.test/risk", None}


def test_a_services_own_web_address_and_a_mistake_are_still_receivers(tmp_path, monkeypatch):
    discord = f"https://discord.com/api/webhooks/{'1' * 18}/{'t' * 64}"
    monkeypatch.setenv(receivers.VARIABLE, f"json://localhost?a=b {discord} https://mistake.test")
    assert [bool(receiver.fault) for receiver in receivers_of(Workspace(tmp_path))] == [False, False, True]
