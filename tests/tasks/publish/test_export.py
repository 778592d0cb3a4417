import csv
import subprocess
import sys
from datetime import UTC, date, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from schemas.errors import InputError, UsageError
from tasks.publish.export import defused, export

TEXTS = ["=1+1", "@SUM(A1)", "-2+3", " +A1", "{=A1}", "<r><t>x</t></r>", "http://example.com", "0530", "中文"]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@x", "\t1", " =1", "＝1"])
def test_formula_text_is_defused(text):
    assert defused(text) == "'" + text


@pytest.mark.parametrize("text", ["", "N1AB", "a=b", "-5", "-1.5e-08"])
def test_other_text_is_left_alone(text):
    assert defused(text) == text


def test_defusing_needs_no_heavy_import():
    code = "import sys, tasks.publish.export, schemas.ids; print(sorted({'pandas', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_text_stays_text_in_xlsx(tmp_path):
    export(pa.table({"=name": TEXTS}), tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(t, "s", None) for t in ["=name", *TEXTS]]


def test_values_keep_their_types_in_xlsx(tmp_path):
    values = [-1.5, True, date(2025, 1, 31), datetime(2025, 1, 31, 9, tzinfo=UTC), float("inf"), 2**60, ["a"]]
    export(pa.table({str(n): [value] for n, value in enumerate(values)}), tmp_path / "out.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]] == [
        -1.5, True, datetime(2025, 1, 31), datetime(2025, 1, 31, 9), "inf", str(2**60), '["a"]'
    ]  # fmt: skip


def test_csv_and_parquet(tmp_path):
    table = pa.table({"=text": ["=1+1", "中,文"], "number": [-1.5, None]})
    export(table, tmp_path / "out.CSV")
    export(table, tmp_path / "out.parquet")
    with (tmp_path / "out.CSV").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["'=text", "number"], ["'=1+1", "-1.5"], ["中,文", ""]]
    assert pyarrow.parquet.read_table(tmp_path / "out.parquet") == table


def test_a_failed_export_leaves_the_earlier_file(tmp_path):
    (tmp_path / "out.xlsx").write_text("earlier")
    with pytest.raises(InputError, match="row 2, text"):
        export(pa.table({"text": ["x" * 40_000]}), tmp_path / "out.xlsx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.xlsx", "earlier")]


def test_a_bad_destination(tmp_path):
    with pytest.raises(UsageError, match=r"\.parquet"):
        export(pa.table({"a": [1]}), tmp_path / "out.txt")
    with pytest.raises(InputError, match="cannot be written"):
        export(pa.table({"a": [1]}), tmp_path / "none" / "out.csv")
