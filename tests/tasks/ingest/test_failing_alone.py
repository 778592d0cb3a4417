"""An odd file or case costs only itself, and a full disk is no fault of a file."""

import errno
import os
import sys

import duckdb
import pytest

from schemas.errors import InputError
from tests.cracks import CASE, REPORTS, QuickSpace, fleet_risk, with_fleet

needs_posix = pytest.mark.skipif(sys.platform != "linux", reason="others allow no such names or modes")
HISTORY = CASE.replace("[taram]", "history = { events = EVENTS }\n[taram]")


@pytest.fixture
def space(tmp_path):
    return with_fleet(QuickSpace(tmp_path))


def assert_the_rest_stands(space):
    query = "SELECT value FROM current_risk WHERE case_id = 'skin' AND metric = 'fleet_risk'"
    assert space.value(query) == pytest.approx(fleet_risk())
    assert not list((space.root / "inbox").iterdir())


@needs_posix
def test_the_longest_names_are_refused_or_loaded_like_any_other(space):
    names = ["a" * 250 + ".csv", "a" * 251 + ".csv", "é" * 125 + ".csv", os.fsdecode(b"\xe9" * 250 + b".csv")]
    for name in [*names, "b." + "c" * 253]:
        space.drop(name, "colour", "red")
    space.drop(os.fsdecode(b"\xe8" * 250 + b".csv"), "unit_id,model", "Z1,Z")
    assert len(space.run().refused_files) == 5
    assert_the_rest_stands(space)
    assert len(list((space.root / "rejected").iterdir())) == 10
    assert all((space.root / kept).is_file() for kept in space.column("SELECT archived_as FROM loads"))
    assert space.value("SELECT count(*) FROM units WHERE unit_id = 'Z1'") == 1
    assert space.value("SELECT count(*) FROM notices WHERE kind = 'file'") == 5


@needs_posix
def test_odd_case_files_are_each_in_error_with_a_notice(space, command):
    space.case(os.fsdecode(b"caf\xe9"), CASE)
    space.case("digits", CASE.replace("60_000", "9" * 6000)).case(
        "hex", CASE.replace("60_000", "0x" + "f" * 6000)
    )
    space.case("events", HISTORY.replace("EVENTS", str(10**21))).case("nul", '[system]\nmodel = "a\\u0000"')
    (space.root / "cases" / os.fsdecode(b"caf\xe9.toml.txt")).touch()
    os.mkfifo(space.root / "cases" / "pipe.toml")
    space.run()
    assert_the_rest_stands(space)
    errors = {row["case_id"]: row["error"] for row in space.sql("FROM case_status WHERE level = 'error'")}
    expected = {
        "caf\\xe9": "name is not UTF-8 text. Rename it.",
        "digits": "line 5: a number has over 300 digits",
        "hex": "retire_at: a number has over 300 digits",
        "events": "history.events: should be less than or equal to 1000000000",
        "nul": "cases/nul.toml",
        "pipe": "is not a plain file",
    }
    assert {case_id: words for case_id, words in expected.items() if words in errors[case_id]} == expected
    assert set(space.column("SELECT case_id FROM notices WHERE kind = 'case'")) == set(expected)
    assert "Rename it" in command("status", cwd=space.root).stdout
    assert (
        "300 digits"
        in command("assess", "skin", "--set", f"fleet.retire_at={'9' * 6000}", cwd=space.root).stderr
    )


def test_the_largest_count_that_is_allowed_can_be_stored(space):
    space.case("events", HISTORY.replace("EVENTS", "1_000_000_000"))
    space.case("deliveries", CASE.replace("[usage]", "future_deliveries = 1_000_000_000\n[usage]")).run()
    assert_the_rest_stands(space)


@pytest.mark.parametrize(
    "setting", ["stale_after_days = " + "9" * 6000, f"dask = {10**8}"], ids=["digits", "dask"]
)
def test_a_huge_setting_is_a_clear_error(space, setting):
    (space.root / "fleetrisk.toml").write_text(setting)
    with pytest.raises(InputError, match=r"^fleetrisk\.toml, "):
        space.run()


def failing_on_odd(monkeypatch, error):
    from tasks.ingest import readers

    stage_file = readers.stage_file

    def stage(*arguments, name, **options):
        staged = stage_file(*arguments, name=name, **options)
        if name == "odd.csv":
            raise error
        return staged

    monkeypatch.setattr(readers, "stage_file", stage)


@pytest.mark.parametrize(
    "error", [KeyError("\udce9"), MemoryError(), duckdb.ConversionException("no")], ids=type
)
def test_an_unforeseen_fault_refuses_only_its_file(space, monkeypatch, error):
    failing_on_odd(monkeypatch, error)
    space.drop("odd.csv", REPORTS, "R2,A01,2025-03-01,5330,,").drop("later.csv", "unit_id,model", "Z1,Z")
    assert space.run().refused_files == ["odd.csv"]
    assert_the_rest_stands(space)
    assert "report the fault" in space.value("SELECT body FROM notices WHERE title = 'odd.csv was refused'")


def explained(cause):
    error = InputError("odd.csv cannot be read")
    error.__cause__ = cause
    return error


FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "error", [FULL, explained(FULL), duckdb.IOException("full"), ImportError()], ids=type
)
def test_a_fault_of_the_machine_leaves_the_file_in_the_inbox(space, monkeypatch, error):
    failing_on_odd(monkeypatch, error)
    with pytest.raises(type(error)):
        space.drop("odd.csv", REPORTS, "R2,A01,2025-03-01,5330,,").run()
    assert [path.name for path in (space.root / "inbox").iterdir()] == ["odd.csv"]
    assert not (space.root / "rejected").exists()


@needs_posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o644])
def test_a_file_keeps_its_permissions(space, mode):
    for path in (space.drop("junk.csv", "colour", "red").root / "inbox").iterdir():
        path.chmod(mode)
    space.run()
    kept = [*space.root.glob("rejected/*"), *space.root.glob("archive/*/*")]
    assert [path.stat().st_mode & 0o777 for path in kept] == [mode] * 5
