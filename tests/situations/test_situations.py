"""Each folder beside this file's folders is a workspace, whose expected.toml lists runs and their right answers."""

import shutil
import tomllib
from argparse import ArgumentParser
from pathlib import Path

import pytest

from tests.cracks import QuickSpace

SITUATIONS = sorted(path.parent for path in Path(__file__).parent.glob("*/*/expected.toml"))

RUN = ArgumentParser(prog="fleetrisk run")
RUN.add_argument("files", nargs="*")
RUN.add_argument("--as-of", required=True)
RUN.add_argument("--snapshot")


@pytest.mark.parametrize("situation", SITUATIONS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_situation_gives_its_right_answers(situation, tmp_path):
    space = QuickSpace(shutil.copytree(situation, tmp_path / "workspace"))
    got, right = {}, {}
    for number, run in enumerate(tomllib.loads((situation / "expected.toml").read_text("utf-8"))["runs"], 1):
        options = vars(RUN.parse_args(run["arguments"]))
        space.run(**options | {"files": [situation / name for name in options["files"]]})
        for check in run.get("checks", ()):
            what = f"run {number}: {check['what']}"
            got[what] = next(iter(space.column(check["sql"])), None)
            right[what] = pytest.approx(check["right"], rel=check.get("within", 0), abs=0)
    assert right
    assert got == right
