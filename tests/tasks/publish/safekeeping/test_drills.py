"""The drills of docs/operations.md, as they are written."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from schemas.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the drills are for a POSIX shell")

PAGE = (Path(__file__).parents[4] / "docs" / "operations.md").read_text("utf-8")
SECTION = PAGE.partition("\n## Recovery drills\n")[2].partition("\n## ")[0]
DRILLS = dict(re.findall(r"### ([^\n]+).*?```sh\n(.*?)```", SECTION, re.DOTALL))
THROUGH_PREFECT = ("The writer's database is damaged", "Both copies are lost")
LOSE_ACKNOWLEDGEMENTS = ("Only the archive is left", "Restoring a backup")


def test_every_drill_is_found():
    assert len(DRILLS) == SECTION.count("\n### ") == SECTION.count("```sh")
    assert {*THROUGH_PREFECT, *LOSE_ACKNOWLEDGEMENTS} < set(DRILLS)


def quick_run(space):
    try:
        space.run()
    except InputError:
        return 1
    return 0


@pytest.mark.parametrize("drill", DRILLS)
def test_a_drill_works_as_written(drill, now, then, command, prefect_server):
    (now.root.parent / "backup").symlink_to(then.root)
    for line in DRILLS[drill].splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program != "fleetrisk":
            code = subprocess.run(line, shell=True, cwd=now.root, capture_output=True).returncode
        elif arguments == ["run"] and drill not in THROUGH_PREFECT:
            code = quick_run(now)
        else:
            code = command(*arguments, cwd=now.root, env={"PREFECT_API_URL": prefect_server}).returncode
        assert code == line.endswith("# exits 1"), line
    assert now.column("SELECT report_id FROM defects ORDER BY 1") == ["R1", "R2"]
    notes = now.column("SELECT note FROM flag_events WHERE change = 'acknowledged'")
    assert notes == ([] if drill in LOSE_ACKNOWLEDGEMENTS else ["AD drafted"])
