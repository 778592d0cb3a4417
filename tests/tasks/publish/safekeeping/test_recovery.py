"""Whatever befalls a workspace's own files, the next run recovers all or refuses, and spoils no good copy."""

import random
import shutil
import subprocess
import sys
import tarfile

import duckdb
import pytest

from schemas.errors import InputError
from tasks.ingest.intake import take_in
from tasks.publish.finishing import publish_everything
from tasks.publish.publishing import amending, send_notices, writing
from tasks.publish.safekeeping.verifying import verify_workspace
from tasks.publish.status import read_status
from tasks.revisit.acknowledge import acknowledge
from tasks.revisit.rebuild import rebuild_warehouse
from tasks.revisit.undo import undo_load
from tasks.workspace.run import running
from tests.cracks import REPORTS, fleet_risk
from tests.formats.write import FOLDER
from tests.keeping import PUBLISHED, WRITER, KeptSpace, flip
from warehouse.blocks import BLOCK_BYTES, HEADERS_BYTES, blocks_in_use
from warehouse.copies import attach, inspect
from warehouse.files import in_turn, log_of, sha256_of
from warehouse.sql import scalar

BOTH = {"A30": 24_000, "A31": 25_000}
FILES = (WRITER, PUBLISHED, "journal/index.json", "journal/defects-*", "archive/*/second.csv")


def faults(space):
    return {each.path: each.remedy for each in verify_workspace(space.workspace) if each.remedy}


def assert_nothing_is_lost(space, cracked=BOTH):
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk(cracked=cracked))
    assert space.column("SELECT note FROM flag_events WHERE change = 'acknowledged'") == ["AD drafted"]
    assert space.column("SELECT run_id FROM runs ORDER BY started_at")[:3] == [1, 2, 3]
    assert not read_status(space.workspace).faults


def harm(space, then, pattern, how):
    (path,), chance = space.root.glob(pattern), random.Random(f"{pattern} {how}")
    path.chmod(0o644)
    place = chance.randrange(path.stat().st_size - 4)
    if path.suffix == ".duckdb":
        with attach(path) as connection:
            block = chance.choice(sorted(blocks_in_use(connection)))
        place = HEADERS_BYTES + block * BLOCK_BYTES + place % (BLOCK_BYTES - 4)
    if how == "damaged":
        flip(path, place)
    elif how == "truncated":
        path.write_bytes(path.read_bytes()[:place])
    elif how == "rolled back" and (earlier := list(then.root.glob(pattern))):
        shutil.copyfile(earlier[0], path)
    else:
        path.unlink()


@pytest.mark.parametrize("how", ["damaged", "truncated", "deleted", "rolled back"])
@pytest.mark.parametrize("pattern", FILES)
def test_harm_to_any_one_file_is_found_and_the_next_run_recovers(now, then, pattern, how):
    harm(now, then, pattern, how)
    assert {path.split("/")[0] for path in faults(now)} == {pattern.split("/")[0]}
    now.run()
    assert_nothing_is_lost(now)
    assert [path.split("/")[0] for path in faults(now)] == (["archive"] if "archive" in pattern else [])
    # A copy that is missing or only behind is what a restore or a killed run leaves, and is no news.
    is_routine = (pattern, how) in {(WRITER, "deleted"), (PUBLISHED, "deleted"), (PUBLISHED, "rolled back")}
    assert bool(now.damage_told()) != is_routine


@pytest.mark.parametrize("how", ["damaged", "truncated", "deleted"])
def test_the_small_files_hold_nothing_of_the_record(now, then, how):
    small = [
        path.name for path in now.workspace.state.iterdir() if path.is_file() and path.stat().st_size > 4
    ]
    assert "published.receipt" in small
    for name in set(small) - {"writer.duckdb"}:
        harm(now, then, f".fleetrisk/{name}", how)
    assert not read_status(now.workspace).faults
    now.run()
    assert_nothing_is_lost(now)


@pytest.mark.parametrize(
    ("older", "lost"),
    [
        ((WRITER, "journal"), ()),
        ((PUBLISHED, "journal"), ()),
        (("journal",), (WRITER,)),
        ((), ("journal", ".fleetrisk")),
    ],
)
def test_one_good_copy_is_enough(now, then, older, lost):
    now.put_back(then, *older).lose(*lost).run()
    assert_nothing_is_lost(now)
    assert not faults(now)


@pytest.mark.parametrize(
    ("older", "lost"), [((WRITER, PUBLISHED), ()), ((WRITER,), (PUBLISHED,)), ((), (".fleetrisk", PUBLISHED))]
)
def test_with_only_the_journal_up_to_date_a_run_refuses_and_rebuild_recovers(now, then, older, lost):
    now.put_back(then, *older).lose(*lost)
    kept = [*now.root.glob("journal/*"), *(now.root / name for name in older)]
    before = list(map(sha256_of, kept))
    with pytest.raises(InputError, match="fleetrisk rebuild"):
        now.run()
    assert list(map(sha256_of, kept)) == before
    assert all("fleetrisk rebuild" in remedy for remedy in faults(now).values())
    assert not rebuild_warehouse(now.workspace).shortfalls
    now.run()
    assert_nothing_is_lost(now)


def test_when_all_three_are_older_the_archive_brings_back_the_report(now, then):
    now.put_back(then, WRITER, PUBLISHED, "journal")
    assert list(faults(now)) == [
        path.relative_to(now.root).as_posix() for path in now.root.glob("*/*/second.csv")
    ]
    publish_everything(now.workspace)
    assert "second.csv" in read_status(now.workspace).faults[0]
    now.run()
    assert now.risk("fleet_risk") == pytest.approx(fleet_risk(cracked=BOTH))
    assert "acknowledgement or undo made since must be made again" in now.damage_told()


def test_copies_that_went_separate_ways_are_both_kept(now, then, tmp_path):
    other = then.copy(tmp_path / "other")
    other.run()
    now.put_back(other, WRITER)
    before = [sha256_of(now.root / name) for name in (WRITER, PUBLISHED)]
    for deed in (now.run, lambda: rebuild_warehouse(now.workspace)):
        with pytest.raises(InputError, match="each hold work that the other lacks"):
            deed()
    assert [sha256_of(now.root / name) for name in (WRITER, PUBLISHED)] == before
    assert read_status(now.workspace).faults
    now.lose(WRITER).run()
    assert_nothing_is_lost(now)


def amend(space):
    with amending(space.workspace):
        pass


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    "deed",
    [
        KeptSpace.run,
        amend,
        lambda space: acknowledge(space.workspace, 2, "Seen"),
        lambda space: undo_load(space.workspace, 4),
        lambda space: publish_everything(space.workspace),
    ],
    ids=["run", "amending", "ack", "undo", "tidying"],
)
def test_no_writer_publishes_damage(now, monkeypatch, deed, is_large):
    """In a large warehouse, the check before the work may not reach the block."""
    now.damage_table(WRITER, "utilisation")
    damaged = sha256_of(now.root / WRITER)
    if is_large:
        monkeypatch.setattr(
            "warehouse.copies.in_turn", lambda blocks, _, turn: blocks if turn is None else []
        )
        with pytest.raises(InputError, match=r"proved damaged.*give the command again"):
            deed(now)
        assert inspect(now.root / PUBLISHED).is_whole
    deed(now)
    send_notices(now.workspace)
    assert not faults(now)
    assert now.value("SELECT count(*) FROM utilisation") == 40
    assert "made again from warehouse.duckdb" in now.damage_told()
    (aside,) = now.workspace.set_aside.glob("*/writer.duckdb")
    assert is_large or sha256_of(aside) == damaged


def killed_after_a_load(space, folder):
    """The files as a kill leaves them: a report is committed to the log alone, and has left the inbox."""
    workspace, settings = space.workspace, space.workspace.settings()
    space.drop("third.csv", REPORTS, "R3,A32,2025-05-01,5330,25500,")
    with (
        writing(workspace) as connection,
        running(workspace, settings, connection, settings.today(), "manual") as run,
    ):
        take_in(run, workspace.inbox / "third.csv", from_inbox=True)
        return space.copy(folder)


@pytest.mark.parametrize("how", ["whole", "damaged", "truncated", "deleted"])
def test_a_report_that_only_the_log_held_is_not_lost_with_it(now, then, tmp_path, how):
    killed = killed_after_a_load(now, tmp_path / "killed")
    if how != "whole":
        harm(killed, then, f"{WRITER}.wal", how)
    killed.run()
    assert_nothing_is_lost(killed, BOTH | {"A32": 25_500})
    assert killed.value("SELECT count(*) FROM store.defects") == 3


@pytest.mark.parametrize("name", [WRITER, PUBLISHED])
def test_a_log_from_another_time_is_not_replayed(now, tmp_path, name):
    killed = killed_after_a_load(now, tmp_path / "killed")
    now.run()
    shutil.copy(log_of(killed.root / WRITER), log_of(now.root / name))
    assert list(faults(now)) == [name]
    now.run()
    assert_nothing_is_lost(now, BOTH | {"A32": 25_500})
    assert now.value("SELECT count(*) FROM store.defects") == 3


def test_a_writer_that_another_program_holds_is_not_taken_for_damaged(now):
    holding = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", holding, now.root / WRITER], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="Close any program"):
            now.run()
        holder.communicate(b"\n")
    assert not now.workspace.set_aside.exists()


def test_every_block_that_duckdb_uses_is_checked_and_a_free_one_is_no_fault(now):
    with amending(now.workspace) as connection:
        connection.execute(
            "INSERT INTO store.texts SELECT 'long', string_agg(md5(range::TEXT)) FROM range(40000)"
        )
    with attach(now.root / WRITER) as connection:
        used = blocks_in_use(connection)
        assert len(used) == scalar(connection, "SELECT max(used_blocks) FROM pragma_database_size()")
    flip(now.root / WRITER, HEADERS_BYTES + min(set(range(max(used))) - used) * BLOCK_BYTES)
    assert inspect(now.root / WRITER).is_whole


@pytest.mark.parametrize("offset", [20, 4096 + 20, 8192 + 20])
def test_a_damaged_header_is_found(now, offset):
    flip(now.root / WRITER, offset)
    assert inspect(now.root / WRITER).damage


def test_turns_are_of_bounded_size_and_cover_everything():
    blocks = range(4000)
    shares = [in_turn(blocks, len(blocks) * BLOCK_BYTES, turn) for turn in range(100, 108)]
    assert max(map(len, shares)) * BLOCK_BYTES <= 128 * 2**20
    assert sorted(block for share in shares for block in share) == list(blocks)


def test_a_spoilt_archived_file_is_told_once_and_mended_by_its_original(now):
    (path,) = now.root.glob("archive/*/second.csv")
    original = path.read_text()
    path.write_text(original.replace("A31", "A13"))
    now.run()
    now.run()
    assert now.damage_told().count("second.csv") == 1
    assert any("second.csv" in warning for warning in read_status(now.workspace).warnings)
    now.drop("second.csv", original.strip()).run()
    assert not faults(now)
    assert not any("second.csv" in warning for warning in read_status(now.workspace).warnings)


def test_the_newer_copy_wins_in_a_workspace_that_has_no_stamps_yet(tmp_path):
    space = KeptSpace(tmp_path)
    with tarfile.open(FOLDER / "format-5.tar.xz") as archive:
        archive.extractall(space.root, filter="data")
    with duckdb.connect(space.root / WRITER) as older:
        older.execute("DELETE FROM store.flag_events WHERE change = 'acknowledged'")
    publish_everything(space.workspace)
    assert space.column("SELECT note FROM flag_events WHERE change = 'acknowledged'") == ["Seen"]
    assert "is older than warehouse.duckdb" in space.damage_told()
