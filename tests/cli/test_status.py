"""`status` must not let results that are out of date pass for safe ones."""

import pytest

from tasks.revisit.undo import undo_load
from tasks.workspace.paths import Workspace
from tests.fleet import CASE, small_fleet

SAFE_CASE = CASE.replace("0.001", "1e-6")
MODEL = 'top = "T"\n[gates]\nT = { or = ["a"] }\n[events]\na = { probability = 0.1 }\n'


def edit_model(space, text):
    (space.root / "cases" / "tree.model").write_text(text)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (
            lambda space: space.edit("crack", "1e-6", "2e-6"),
            "Edited since the latest assessment: 1 case (crack)",
        ),
        (lambda space: edit_model(space, MODEL.replace("0.1", "0.2")), "latest assessment: 1 case (tree)"),
        (lambda space: space.case("other", SAFE_CASE), "Not assessed yet: 1 case (other)"),
        (lambda space: undo_load(Workspace.at(space.root), 3), "load 3 (more.csv) was undone"),
    ],
)
def test_results_that_are_out_of_date_fail_the_gate_until_the_next_run(space, command, change, warning):
    small_fleet(space, SAFE_CASE).drop("more.csv", "unit_id,date,total_cycles", "A,2025-01-31,500")
    edit_model(space.case("tree", '[system]\nmodel = "tree.model"\nlimit = 0.5'), MODEL)
    space.run()
    change(space)
    outdated = command("status", "--fail-on-flag", cwd=space.root)
    assert outdated.returncode == 1
    assert outdated.stderr.count(warning) == 1

    space.run()
    current = command("status", "--fail-on-flag", cwd=space.root)
    assert current.returncode == 0
    assert warning not in current.stderr
