import sys

import pytest

from flows.hosting.backoff import Backoff
from flows.hosting.watching import Watcher
from tasks.workspace.paths import Workspace
from tests.support import Space


class Clock:
    seconds = 0.0

    def __call__(self):
        return self.seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr("flows.hosting.watching.monotonic", clock)
    monkeypatch.setattr("flows.hosting.backoff.monotonic", clock)
    return clock


@pytest.fixture
def folder(tmp_path):
    return Space(tmp_path).case("old", "")


@pytest.fixture
def news_within(folder, clock):
    watcher = Watcher(Workspace(folder.root))

    def look(seconds):
        batches = []
        for _ in range(round(seconds * 4)):
            batches.append(watcher.news())
            clock.seconds += 0.25
        return list(filter(None, batches))

    return look


def test_a_burst_is_one_piece_of_news(folder, news_within):
    for name in "abc":
        folder.drop(f"{name}.csv", "text")
        assert news_within(0.5) == []
    assert news_within(30) == [["a.csv", "b.csv", "c.csv"]]


def test_an_endless_burst_does_not_hold_back_its_first_files(folder, news_within):
    batches = []
    for number in range(30):
        folder.drop(f"{number}.csv", "text")
        batches += news_within(0.5)
    assert len(batches) == 1
    assert "0.csv" in batches[0]


def test_lock_files_and_partial_downloads_are_no_news(folder, news_within):
    for name in ("~$a.xlsx", "a.csv.crdownload", "a.csv.part", ".a.csv.Xy12", ".~lock.a.ods#"):
        folder.drop(name, "text")
    (folder.root / "inbox" / "$RECYCLE.BIN").mkdir()
    folder.drop("$RECYCLE.BIN/deleted.csv", "text")
    (folder.root / "cases" / ".old.toml.swp").write_text("text")
    assert news_within(10) == []
    (folder.root / "inbox" / "a.csv.part").rename(folder.root / "inbox" / "a.csv")
    assert news_within(10) == [["a.csv"]]


def test_a_file_that_stops_in_the_middle_of_a_line_is_given_longer(folder, news_within):
    (folder.root / "inbox" / "a.csv").write_text("unit_id,date\nA,2025-0")
    assert news_within(3) == []
    assert news_within(3) == [["a.csv"]]


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not show who has a file open")
def test_a_file_is_no_news_until_its_writer_closes_it(folder, news_within):
    with (folder.root / "inbox" / "a.csv").open("w") as file:
        print("a whole line", file=file, flush=True)
        assert news_within(6) == []
    assert news_within(1) == [["a.csv"]]


def test_edited_and_removed_cases_are_news_but_a_file_leaving_the_inbox_is_not(folder, news_within):
    folder.case("old", "title = 'new'").drop("a.csv", "text")
    assert [name for batch in news_within(10) for name in batch] in (
        ["a.csv", "old.toml"],
        ["old.toml", "a.csv"],
    )
    (folder.root / "inbox" / "a.csv").unlink()
    (folder.root / "cases" / "old.toml").unlink()
    assert news_within(10) == [["old.toml"]]


def test_retries_grow_rarer_up_to_a_limit_and_start_over(clock):
    backoff, due = Backoff(5, 20), []
    for clock.seconds in range(80):
        if backoff.is_due(clock.seconds != 60):
            due.append(clock.seconds)
    assert due == [5, 15, 35, 55, 66, 76]
