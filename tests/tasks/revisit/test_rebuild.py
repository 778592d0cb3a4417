"""After `rebuild`, every view and table is as it was."""

import tarfile
from datetime import date

import pytest

from schemas.errors import InputError
from tasks.publish.publishing import amending, publish_warehouse
from tasks.revisit.acknowledge import acknowledge
from tasks.revisit.rebuild import rebuild_warehouse
from tasks.revisit.undo import undo_load
from tests.cracks import REPORTS, fleet_risk, with_fleet
from tests.formats.write import FOLDER
from tests.keeping import PUBLISHED, KeptSpace, every_row, flip
from tests.receiver import Receiver
from tests.support import Space
from warehouse import schema
from warehouse.journal import read_index


def rebuilt(space):
    assert not rebuild_warehouse(space.lose(PUBLISHED, ".fleetrisk").workspace).shortfalls
    return space


@pytest.fixture
def kept(tmp_path):
    space = with_fleet(KeptSpace(tmp_path / "run_id=7 [it's]"))
    space.run()
    return space


def test_a_long_life_comes_back_whole_and_nothing_is_sent_again(space, monkeypatch):
    from flows.backfill import backfill

    kept, settings = with_fleet(KeptSpace(space.root)), space.root / "fleetrisk.toml"
    with Receiver() as receiver:
        monkeypatch.setenv("FLEETRISK_NOTIFY", receiver.url)
        settings.write_text('date_order = "dmy"')
        kept.drop("either.csv", REPORTS, "R2,A31,03/04/2025,5330,25000,", "R9,A01,never,5330,,").run()
        settings.write_text('date_order = "mdy"')
        acknowledge(kept.workspace, 1, 'Seen by Zoë: "drafted"\nsecond line')
        kept.drop("mistake.csv", REPORTS, "R2,A05,2025-05-01,5330,12000,").drop("junk.csv", "colour", "red")
        kept.case("broken", "title = ").run()
        undo_load(kept.workspace, 5)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr("tests.cracks.update_ages", lambda _: 1 / 0)
            kept.run()
        kept.edit("skin", "0.004", "0.005").run(cases=["skin"])
        backfill(str(kept.root), date(2025, 4, 30), date(2025, 5, 31))
        Space.run(kept)
        before, heard = every_row(kept), list(receiver.titles)
        assert set(kept.column("SELECT status FROM runs")) == {"succeeded", "partial", "failed"}
        assert heard

        # Events are sent after the last copy is published, so only the journal knows that they have gone.
        assert every_row(rebuilt(kept)) == before | {"store.unsent_events": []}
        assert kept.value("SELECT date FROM defects WHERE report_id = 'R2'") == date(2025, 4, 3)
        kept.run()
        assert receiver.titles == heard
    assert kept.risk("fleet_risk") == pytest.approx(
        fleet_risk(cracked={"A30": 24_000, "A31": 25_000}, weight=0.0025)
    )
    assert "Seen by Zoë" in next(kept.root.glob("journal/flag_events-*.jsonl")).read_text("utf-8")


@pytest.mark.parametrize("stored", sorted(FOLDER.glob("format-*.tar.xz")), ids=lambda path: path.name)
def test_the_journal_of_a_released_workspace_starts_from_its_warehouse(stored, tmp_path):
    space = KeptSpace(tmp_path)
    with tarfile.open(stored) as archive:
        archive.extractall(space.root, filter="data")
    before = every_row(space)
    assert before["flag_events"]
    assert not rebuild_warehouse(space.workspace).shortfalls
    assert every_row(rebuilt(space)) == before


def test_a_later_release_upgrades_what_it_rebuilds_and_journals_its_new_table(kept, tmp_path, monkeypatch):
    ours = schema.migrations()
    (tmp_path / "next.sql").write_text("CREATE TABLE store.added AS SELECT report_id FROM store.defects")
    monkeypatch.setattr(schema, "migrations", lambda: [*ours, tmp_path / "next.sql"])
    assert rebuilt(rebuilt(kept)).column("FROM store.added") == ["R1"]
    assert "added" in {part.table for part in read_index(kept.workspace.journal).parts}
    monkeypatch.undo()
    with pytest.raises(InputError, match="newer fleetrisk"):
        rebuilt(kept)


def test_only_row_groups_that_change_are_written_and_no_change_is_missed(kept):
    def files_after(statement):
        with amending(kept.workspace) as connection:
            connection.execute(statement)
        return {path.name for path in kept.workspace.journal.glob("uncovered_reports-*")}

    table = "store.uncovered_reports"
    files = files_after(f"INSERT INTO {table} SELECT range, 'R' || range % 9 FROM range(400000)")
    for statement in (
        f"INSERT INTO {table} VALUES (400000, 'new')",
        f"UPDATE {table} SET report_id = 'R3' WHERE rank = 130000",
        f"DELETE FROM {table} WHERE rank = 5",
    ):
        earlier, files = files, files_after(statement)
        assert files != earlier, statement
        # The group that changed, and at most one that has ceased to be the last.
        assert len(files - earlier) <= 2 < len(files), statement
    # DuckDB merges groups that are nearly empty, and drops those that are wholly so, which renumbers the rows.
    files_after(f"DELETE FROM {table} WHERE rank BETWEEN 10 AND 122879")
    files_after(f"DELETE FROM {table} WHERE rank < 260000")
    files_after("UPDATE store.flag_events SET value = (['inf', 'nan', '0.1'][event_id])::DOUBLE")
    digest = f"SELECT count(*), sum(hash(rank, report_id)) FROM {table}"
    values = "SELECT value::TEXT FROM flag_events ORDER BY event_id"
    before = kept.sql(digest), kept.column(values)
    assert before[1][:2] == ["inf", "nan"]
    assert (rebuilt(kept).sql(digest), kept.column(values)) == before


def test_a_journal_that_is_behind_is_made_up_from_a_good_copy_or_else_from_the_archive(kept, tmp_path):
    earlier = kept.copy(tmp_path / "earlier")
    kept.drop("second.csv", REPORTS, "R2,A31,2025-04-01,5330,25000,").run()
    before = every_row(kept)
    assert not rebuild_warehouse(kept.put_back(earlier, "journal").workspace).shortfalls
    assert every_row(kept) == before

    kept.put_back(earlier, "journal").lose(PUBLISHED, ".fleetrisk")
    assert "older than the archive" in rebuild_warehouse(kept.workspace).shortfalls[0]
    kept.run()
    assert kept.risk("fleet_risk") == pytest.approx(fleet_risk(cracked={"A30": 24_000, "A31": 25_000}))


def test_a_spoilt_archive_is_named_and_a_spoilt_journal_is_refused(kept):
    flip(next(kept.root.glob("archive/*/first.csv")), 5)
    (shortfall,) = rebuild_warehouse(kept.lose(PUBLISHED, ".fleetrisk").workspace).shortfalls
    assert "first.csv differs" in shortfall
    assert kept.risk("fleet_risk") == pytest.approx(fleet_risk())

    flip(next(kept.root.glob("journal/defects-*")), 5)
    with pytest.raises(InputError, match="Damaged or missing in journal/: defects-"):
        rebuilt(kept)
    assert not kept.workspace.published.exists()


def test_a_journal_that_cannot_be_written_holds_up_no_results(kept, caplog, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    before = every_row(kept)
    with monkeypatch.context() as patch:
        patch.setattr("warehouse.journal.write_whole", full_disk)
        assert publish_warehouse(kept.workspace).is_published
    assert "journal/ could not be written" in caplog.text
    assert every_row(rebuilt(kept)) == before
