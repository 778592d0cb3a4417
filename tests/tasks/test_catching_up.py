from datetime import UTC, datetime

from schemas.settings import Settings
from tasks.catching_up import currency_warnings, next_run_due, run_owed
from tasks.summary import summary_markdown
from tasks.workspace import Workspace
from tasks.writing import amending
from tests.pumps import report, today, with_pumps
from warehouse.published import open_published


def owed(space):
    workspace = Workspace(space.root)
    return run_owed(workspace, workspace.settings())


def warnings(space):
    workspace = Workspace(space.root)
    with open_published(workspace.published) as connection:
        return "\n".join(currency_warnings(workspace, connection))


def amend(space, statement):
    with amending(Workspace(space.root)) as connection:
        connection.execute(statement)


def test_the_schedule_keeps_local_time_when_the_clocks_change():
    settings = Settings(schedule="30 3 * * *", timezone="Europe/London")
    winter = next_run_due(settings, datetime(2025, 3, 29, tzinfo=UTC))
    assert winter == datetime(2025, 3, 29, 3, 30, tzinfo=UTC)
    assert next_run_due(settings, winter) == datetime(2025, 3, 30, 2, 30, tzinfo=UTC)


def test_a_run_is_owed_for_files_cases_and_failures(space):
    assert owed(with_pumps(space)) == "inbox"
    space.run(today())
    assert (owed(space), warnings(space)) == (None, "")

    assert owed(report(space, "waiting.csv", [2])) == "inbox"
    assert "Still in the inbox: 1 file (waiting.csv)" in warnings(space)
    (space.root / "inbox" / "waiting.csv").unlink()

    amend(space, "INSERT INTO store.runs SELECT * REPLACE (2 AS run_id, 'running' AS status) FROM store.runs")
    amend(space, "SELECT 'the next writer finds that run dead'")
    assert owed(space) == "inbox"
    assert "Run 2 failed" in warnings(space)
    space.run(today())
    assert owed(space) is None
    assert owed(space.edit("pump", "0.015", "0.016")) == "inbox"


def test_missed_nights_are_overdue_until_every_case_is_run(space):
    with_pumps(space).run(today())
    amend(space, "UPDATE store.runs SET started_at = started_at - INTERVAL 3 DAY")
    space.run(today(), cases=["pump"])
    assert owed(space) == "nightly"
    assert "A run is overdue: one was due at" in warnings(space)
    space.run(today())
    assert (owed(space), warnings(space)) == (None, "")


def test_users_text_stays_text_in_the_summary(space):
    summary = with_pumps(space).drop("[a](b) _x_.csv", "<img src=x>", "red").run(today())
    text = summary_markdown(Workspace(space.root), summary)
    assert r"\[a\](b) \_x\_.csv" in text
    assert r"\<img src=x\>" in text
