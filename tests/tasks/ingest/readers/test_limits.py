import gzip
import json
import subprocess
import sys

import pyarrow as pa
import pytest

from tasks.ingest.readers import limits
from tests.tasks.ingest.readers.samples import parquet, workbook, zipped

# The child caps its own memory and processor time, then prints each file's refusal.
CAPPED = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9, 2 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import duckdb
from schemas.errors import InputError
from schemas.settings import Settings
from tasks.ingest.readers import stage_file
refusals = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        stage_file(duckdb.connect(config={"threads": 1}), path, Settings())
    except InputError as error:
        refusals[path.name] = str(error)
print(json.dumps(refusals))
"""


def far_corner(cell):
    return workbook(lambda book: book["Fleet"].__setitem__(cell, "x"), Fleet=[["unit_id", "model"]])


def past_the_limits():
    units = b"unit_id,model\n"
    nested = units
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = gzip.compress(nested)
    one_long_text = pa.DictionaryArray.from_arrays([0] * 100_000, ["x" * 90_000])
    return {
        "gzip bomb": (gzip.compress(b"0" * 10**7) * 1000, "times its size"),
        "zip bomb": (zipped({"a": b"0" * 6 * 10**7}), "times its size"),
        "nested": (nested, "nested"),
        "many members": (zipped({str(n): "" for n in range(limits.ARCHIVE_MEMBERS + 1)}), "1,000 files"),
        "wide": (units.strip() + b",x" * limits.COLUMNS, "1,000 columns"),
        "wide JSON": (json.dumps([{str(n): 1} for n in range(5000)]).encode(), "1,000 columns"),
        "wide HTML": (b"<table><tr><td colspan=999999>x</table>", "1,000 columns"),
        "deep JSON": (b"[" * 10**6, "JSON"),
        "long cell": (units + b"A,737\n" * 200 + b"B," + b"7" * (limits.CELL_CHARACTERS + 1), "100,000 char"),
        "longer cell": (units + b"B," + b"7" * 10**6 + b"\n", "100,000 characters"),
        "long line": (b"x" * 10**7, "a line is over the limit"),
        "last cell of a sheet": (far_corner("XFD1048576"), "1,000 columns"),
        "far cell": (far_corner("ZZ1048576"), "25,000,000 cells"),
        "Parquet bomb": (parquet({"unit_id": one_long_text, "model": one_long_text}), "limit"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_files_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    files = past_the_limits()
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    causes = {name: cause for name, (_, cause) in files.items()} | {"huge": "8,000 MB"}

    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    refusals = json.loads(done.stdout)
    assert {name: refusals.get(name) for name in causes if causes[name] not in refusals.get(name, "")} == {}
