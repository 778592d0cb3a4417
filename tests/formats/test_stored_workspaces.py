"""A workspace stored by any release opens whole, and goes on working."""

import json
import tarfile

import pytest

from tasks.publish.publishing import publish_warehouse
from tasks.workspace.paths import Workspace
from tests.fleet import AGES, REPORTS, crack, failures_to_retirement, weibayes_scale
from tests.formats.write import FOLDER, contents
from warehouse.schema import migrations


@pytest.fixture(params=sorted(FOLDER.glob("format-*.tar.xz")), ids=lambda path: path.name)
def stored(request, space):
    with tarfile.open(request.param) as archive:
        archive.extractall(space.root, filter="data")
    return space


def test_todays_format_is_stored():
    assert (FOLDER / f"format-{len(migrations())}.tar.xz").exists(), "Run python -m tests.formats.write"


def test_every_row_of_every_view_is_still_there(stored):
    publish_warehouse(Workspace.at(stored.root))
    now = contents(stored)
    for view, rows in json.loads((stored.root / "views.json").read_text("utf-8")).items():
        names = list(rows[0]) if rows else []
        before, after = ([[row[name] for name in names] for row in each] for each in (rows, now[view]))
        assert sorted(after, key=repr) == sorted(before, key=repr), view


def test_it_answers_and_replays_as_it_stands(stored, command):
    assert "acknowledged" in command("status", cwd=stored.root).stdout
    for run_id in (1, 2, 3):
        assert command("replay", run_id, cwd=stored.root).returncode == 0


def test_its_next_run_counts_old_and_new_reports_and_keeps_its_flags(stored):
    flags = "SELECT flag_id FROM flags WHERE case_id = 'crack' AND metric = 'fleet_risk' AND plan IS NULL"
    before = stored.column(flags)
    assert stored.drop("new.csv", REPORTS, crack("R6", "C")).run().is_whole
    # C and D have failed, and B is terminated.
    expected = 0.5 * failures_to_retirement([AGES["A"]], weibayes_scale(AGES.values(), 2))
    assert stored.risk("fleet_risk") == pytest.approx(expected)
    assert len(before) == 1
    assert stored.column(flags) == before
