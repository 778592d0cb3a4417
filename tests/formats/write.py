"""Stores a small workspace in today's format, with what its views held. Do it once for each released format.

python -m tests.formats.write
"""

import json
import shutil
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks.demo.new_workspaces import EXAMPLES
from tasks.revisit.acknowledge import acknowledge
from tasks.revisit.undo import undo_load
from tasks.workspace.paths import Workspace
from tests.fleet import CASE, REPORTS, crack, small_fleet
from tests.support import Space
from warehouse.schema import migrations

FOLDER = Path(__file__).parent
PLANS = '[[plans]]\nname = "in a year"\nwithin_months = 12\nadopted = true\nstart = 2024-01-01\n'
ENGINES = """
[fleet]
where = { model = "T-1" }
clock = "cycles"
[usage]
cycles_per_month = 100
[[modes]]
name = "pump"
life = { fit = "constant" }
history = { events = 10, level3 = 1, level4 = 0 }
[ac39_8]
horizon_months = 12
"""


def contents(space):
    """Every view's rows, with each value as text."""
    views = space.column("SELECT view_name FROM duckdb_views() WHERE NOT internal")
    return {view: space.sql(f"SELECT COLUMNS(*)::VARCHAR FROM {view}") for view in views}


def live_a_little(space):
    """Every kind of record and case, a corrected report, trouble in the data, an undo and an acknowledgement."""
    small_fleet(space, CASE.replace("0.001", "0.5") + PLANS).case("pump", ENGINES)
    shutil.copytree(EXAMPLES / "systems" / "cases", space.root / "cases", dirs_exist_ok=True)
    space.drop("reports.csv", REPORTS, crack("R1", "C"), crack("R2", "Z"), crack("R3", "A", "never"))
    space.drop("seen.csv", "unit_id,date,case_id,result", "A,2025-06-30,crack,clear")
    space.drop("engine.csv", "unit_id,model", "E1,ENG")
    space.drop("on.csv", "unit_id,host_id,installed,total_cycles", "E1,A,2025-01-01,500")
    space.drop("shop.csv", "unit_id,date,work", "E1,2024-12-01,overhaul")
    space.drop("decided.csv", "report_id,case_id,decision,by,reason", "R1,crack,reviewed,Structures,Seen")
    space.drop("done.csv", "unit_id,date,case_id,action", "B,2025-06-30,crack,terminated").run()
    space.drop("mistake.csv", REPORTS, crack("R4", "A")).drop("junk.csv", "not,records", "1,2")
    space.drop("corrected.csv", REPORTS, crack("R1", "D"), "R5,A,2025-06-01,3240,WORN,,").run()
    workspace = Workspace.at(space.root)
    undo_load(workspace, space.value("SELECT load_id FROM loads WHERE file = 'mistake.csv'"))
    shutil.rmtree(workspace.rejected)
    space.run()
    acknowledge(workspace, 1, "Seen")


def unowned(entry):
    entry.uname = entry.gname = ""
    return entry


def store(root):
    space = Space(root)
    live_a_little(space)
    (root / "views.json").write_text(json.dumps(contents(space)), "utf-8")
    kept = ("cases", "archive", "journal", "views.json", "warehouse.duckdb", ".fleetrisk/writer.duckdb")
    with tarfile.open(FOLDER / f"format-{len(migrations())}.tar.xz", "w:xz", preset=9) as archive:
        for name in kept:
            archive.add(root / name, name, filter=unowned)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        store(Path(folder) / "workspace")
