"""A trouble is known by what it is, not by its words."""

from schemas.errors import InputError
from tasks.workspace.failure import Failure
from tests.cracks import QuickSpace, with_fleet
from warehouse.schema import migrations
from warehouse.troubles import Trouble, set_troubles
from warehouse.writer import connect


def test_only_another_identity_is_news():
    with connect(":memory:") as connection:
        assert set_troubles(connection, "case", {"a": Trouble("3 units", "x")}) == ["a"]
        assert set_troubles(connection, "case", {"a": Trouble("other words", "x")}) == []
        assert set_troubles(connection, "case", {"a": Trouble("not assessed in this run")}) == []
        assert set_troubles(connection, "case", {"a": Trouble("other words", "y")}) == ["a"]


def test_a_trouble_that_format_5_knew_is_not_told_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        released = migrations()[:5]
        patch.setattr("warehouse.schema.migrations", lambda: released)
        patch.setattr("warehouse.schema._create_views", lambda *_: None)
        with connect(tmp_path / "old.duckdb") as connection:
            connection.execute("INSERT INTO store.troubles VALUES ('case', 'a', 'the old words')")
    with connect(tmp_path / "old.duckdb") as connection:
        assert set_troubles(connection, "case", {"a": Trouble("new words", "x")}) == []
        assert set_troubles(connection, "case", {"a": Trouble("new words", "y")}) == ["a"]


def test_a_case_that_is_edited_and_still_fails_is_told_again(tmp_path):
    space = with_fleet(QuickSpace(tmp_path)).edit("skin", "0.5", "5")
    told = "SELECT count(*) FROM notices WHERE kind = 'case'"
    space.run()
    space.run("2025-07-01")
    assert space.value(told) == 1
    space.edit("skin", "non_detection = 5", "non_detection = 7").run("2025-07-01")
    assert space.value(told) == 2


def test_a_failure_is_the_same_whatever_it_counts():
    def failure(key, problem):
        try:
            raise InputError.at_key(key, problem)
        except InputError as error:
            return Failure.of(error).identity

    assert (
        failure("dask", "one worker") == failure("dask", "two workers") != failure("schedule", "one worker")
    )
