"""Withdrawals, by a row or by a snapshot, on the warehouse alone."""

from datetime import date

import pytest

from schemas.errors import InputError, UsageError
from tasks.ages.upkeep import update_ages
from tasks.ingest.intake import take_in
from tasks.ingest.snapshots import Origin, held_file
from tasks.results.data_health import data_warnings
from tasks.results.notices.held_snapshots import about_held_snapshots
from tasks.workspace.paths import Workspace
from tasks.workspace.run import Run
from warehouse.history import withdraw_load
from warehouse.sql import column
from warehouse.writer import connect

SOURCES = """sources = [
    { name = "MRO", files = "mro-*.csv", snapshot = true }, { name = "b", files = "b.csv", snapshot = true }
]"""
REPORTS = "report_id,unit_id,date"


class Loader:
    def __init__(self, run):
        self.run = run

    def load(self, name, *lines):
        (path := self.run.workspace.inbox / name).write_text("\n".join(lines) + "\n")
        return take_in(self.run, path, from_inbox=True)

    def export(self, numbers, *more, name="mro-1.csv"):
        return self.load(name, REPORTS, *(f"R{number},A,2025-01-01" for number in numbers), *more)

    def column(self, query):
        return column(self.run.connection, query)

    def reports(self):
        return self.column("SELECT report_id[2:]::INT FROM defects WHERE NOT withdrawn ORDER BY 1")


@pytest.fixture
def loader(tmp_path):
    workspace = Workspace(tmp_path)
    for folder in (workspace.inbox, workspace.state, workspace.cases):
        folder.mkdir()
    workspace.settings_file.write_text(SOURCES)
    with connect(workspace.database) as connection:
        yield Loader(Run(workspace, workspace.settings(), connection, 1, date(2025, 6, 30), "manual", ()))


@pytest.mark.parametrize(
    ("kind", "header", "row"),
    [
        ("units", "unit_id,model", "{},X"),
        ("utilisation", "unit_id,date,hours", "{},2025-01-01,5"),
        ("inspections", "unit_id,date,case_id,result", "{},2025-01-01,skin,clear"),
        ("actions", "unit_id,date,case_id,action", "{},2025-01-01,skin,terminated"),
    ],
)
def test_any_kind_is_withdrawn_by_a_row_or_a_snapshot_and_returns(loader, kind, header, row):
    def left():
        update_ages(loader.run.connection)
        return "".join(loader.column(f"SELECT unit_id FROM {kind} ORDER BY 1"))

    loader.load("mro-1.csv", header, *map(row.format, "ABC"))
    loader.load("mro-2.csv", header, *map(row.format, "AB"))
    assert left() == "AB"
    by_row = loader.load(
        "wrong.csv", f"{header},withdrawn", row.format("A") + ",yes", row.format("Z") + ",yes"
    )
    assert left() == "B"
    assert "1 withdrawn row" in by_row.messages[0]
    withdraw_load(loader.run.connection, by_row.load_id)
    assert left() == "AB"
    loader.load("mro-1.csv", header, *map(row.format, "ABC"))
    assert left() == "ABC"


def test_a_withdrawal_of_flying_needs_no_amount_and_spares_a_reading_if_it_gives_one(loader):
    loader.load("flown.csv", "unit_id,date,hours", "A,2025-01-01,5", "B,2025-01-01,5")
    loader.load("read.csv", "unit_id,date,total_hours", "A,2025-01-01,9000", "B,2025-01-01,8000")
    loader.load("wrong.csv", "unit_id,date,hours,withdrawn", "A,2025-01-01,,true", "B,2025-01-01,5,true")
    assert loader.column("SELECT coalesce(hours, total_hours) FROM utilisation") == [8000]


def test_a_rosters_date_of_withdrawal_takes_no_unit_away(loader):
    load = loader.load("roster.csv", "unit_id,model,Withdrawn", "A,X,2020-01-01", "B,X,")
    update_ages(loader.run.connection)
    assert loader.column("SELECT attributes->>'withdrawn' FROM units ORDER BY unit_id") == [
        "2020-01-01",
        None,
    ]
    assert "withdraws no record" in load.messages[0]


@pytest.mark.parametrize("kept", [0, 7])
def test_a_snapshot_that_looks_broken_is_held_until_confirmed(loader, kept):
    run = loader.run
    loader.export(range(10))
    held = loader.export(range(kept))
    assert loader.export(range(kept)).status == "duplicate"
    assert loader.reports() == list(range(10))
    assert f"--confirm {held.load_id}" in data_warnings(run)[0]
    assert [len(about_held_snapshots(run)) for _ in range(2)] == [1, 0]

    path, origin = held_file(run.workspace, run.connection, held.load_id)
    confirmed = take_in(run, path, from_inbox=False, origin=origin)
    assert (loader.reports(), path.exists()) == (list(range(kept)), True)
    with pytest.raises(UsageError, match="no held snapshot"):
        held_file(run.workspace, run.connection, held.load_id)
    withdraw_load(run.connection, confirmed.load_id)
    assert loader.reports() == list(range(10))


def test_a_held_snapshots_new_rows_count_and_a_whole_export_ends_the_hold(loader):
    loader.export(range(10))
    loader.export([0, 10])
    assert loader.reports() == list(range(11))
    loader.export(range(2, 11))
    assert loader.reports() == list(range(2, 11))
    assert not any(loader.column("SELECT awaits_confirming FROM source_loads"))


def test_a_row_in_quarantine_has_not_gone(loader):
    loader.export(range(4))
    loader.export([0, 1], "R2,A,never")
    assert loader.reports() == [0, 1, 2]
    for could_be_any in (",A,2025-01-01", "R9,A,2025-01-01,a cell too many"):
        assert "Not withdrawn" in " ".join(loader.export([0], could_be_any).messages)
        assert loader.reports() == [0, 1, 2]
    loader.export([0, 1])
    assert loader.reports() == [0, 1]


def test_a_snapshot_withdraws_only_its_own_records_and_each_once(loader):
    loader.export([7], name="by-hand.csv")
    loader.export([0, 1, 2])
    loader.export([1, 5], name="b.csv")
    loader.export([0])
    assert loader.reports() == [0, 1, 5, 7]
    loader.export([2], name="put-back.csv")
    loader.export([5], name="b.csv")
    loader.export([0, 3])
    assert loader.reports() == [0, 2, 3, 5, 7]


def test_a_source_that_changes_back_is_no_duplicate(loader, tmp_path):
    for unit in "ABA":
        (path := tmp_path / "read.csv").write_text(f"{REPORTS}\nR1,{unit},2025-01-01\n")
        take_in(loader.run, path, from_inbox=False, origin=Origin("query", is_snapshot=False))
    assert loader.column("SELECT unit_id FROM defects") == ["A"]


@pytest.mark.parametrize(
    "keys",
    [
        'query = "SELECT 1"',
        'files = "*.csv"\nquery = "SELECT 1"\nurl_env = "U"',
        'query = "SELECT 1"\nurl_env = "postgresql://me:secret@127.0.0.1/mro"',
        'query = "SELECT 1"\nurl = "postgresql://me:secret@127.0.0.1/mro"',
        'query = "SELECT 1; COMMIT; DROP TABLE snags"\nurl_env = "U"',
        'query = "WITH gone AS (DELETE FROM snags RETURNING *) SELECT * FROM gone"\nurl_env = "U"',
        'files = "*.csv"\n[[sources]]\nname = "MRO"\nfiles = "*.xlsx"',
    ],
)
def test_a_source_that_is_set_up_wrongly_is_refused(tmp_path, keys):
    (tmp_path / "fleetrisk.toml").write_text(f'[[sources]]\nname = "mro"\n{keys}\n')
    with pytest.raises(InputError, match="sources") as raised:
        Workspace(tmp_path).settings()
    assert "secret" not in str(raised.value)
