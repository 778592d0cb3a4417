import gzip
import json
import zipfile
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pytest

from tests.tasks.ingest.readers.samples import parquet, workbook, zipped

CSV = "unit_id,date,hours\nA,2025-02-28,212.5\n"
ROWS = [["unit_id", "date", "hours"], ["A", date(2025, 2, 28), 212.5]]
RECORD = {"unit_id": "A", "date": "2025-02-28", "hours": 212.5}
HTML = "<html><table><tr><th>unit_id<th>date<th>hours<tr><td><b>A</b><td>2025-02-28&nbsp;<td>212.5</table></html>"
FORMS = {
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "declared separator": "sep=^\n" + CSV.replace(",", "^"),
    "spaces before quotes": 'unit_id, date, hours\nA, "Feb 28, 2025", "212.5"\n',
    "old Mac line ends": CSV.replace("\n", "\r"),
    "no last line end": CSV.strip(),
    "marked UTF-8": CSV.encode("utf-8-sig"),
    "unmarked UTF-16": CSV.encode("utf-16-be"),
    "UTF-16 report": "Flugstunden, Februar\r\n\r\nReg;Date;FH\r\nA;28.02.2025;212:30\r\n".encode("utf-16"),
    "GB18030": "注册号,日期,飞行小时\nA,2025年2月28日,212.5\n".encode("gb18030"),
    "xlsx": workbook(Log=ROWS),
    "xls": (Path(__file__).parent / "february.xls").read_bytes(),
    "HTML": HTML,
    "JSON": json.dumps([RECORD], indent=1),
    "wrapped JSON": json.dumps({"count": 1, "data": [RECORD]}),
    "JSON Lines": json.dumps(RECORD) + "\n",
    "Parquet": parquet({"unit_id": ["A"], "date": [datetime(2025, 2, 28)], "hours": [Decimal("212.500")]}),
    "Parquet duration": parquet({"Reg": ["A"], "Date": [date(2025, 2, 28)], "FH": [timedelta(hours=212.5)]}),
    "gzip": gzip.compress(CSV.encode()),
    "zip": zipped({"../log.csv": CSV, "__MACOSX/._log.csv": b"\0\5"}),
    "xlsx in gzip in zip": zipped({"log": gzip.compress(workbook(Log=ROWS))}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_reads_the_same_whatever_the_files_name(read, form):
    staged = read(FORMS[form])
    assert staged.rows("unit_id, date, hours") == [("A", "2025-02-28", 212.5)]
    assert staged.file.rows_read == 1


@pytest.mark.parametrize(
    ("operator", "encoding"),
    [
        ("Aéro Süd", "cp1252"),
        ("Société Générale", "cp1252"),
        ("Flüge", "cp1252"),
        ("中国国际航空", "gb18030"),
    ],
)
def test_legacy_encodings_are_told_apart_and_said(read, operator, encoding):
    staged = read(f"unit_id,model,operator\nA,737,{operator}\n".encode(encoding))
    assert staged.rows("operator") == [operator]
    assert f"read as {encoding}" in staged.warnings


def test_one_stray_byte_does_not_garble_utf8(read):
    text = "unit_id,model,operator\nA,737,中国国际航空\n".encode() + b"B,737,A\xe9ro\n"
    assert read(text).rows("operator") == ["中国国际航空", "Aéro"]


def test_every_sheet_with_records_is_read_and_the_others_are_named(read):
    fleet = [["Fleet list"], [], [None, "Reg", "Type"], [None, "A", "737"], [None, "B", None]]
    staged = read(workbook(Cover=[["Monthly return"]], Fleet=fleet, Log=ROWS))
    assert staged.file.kinds == ("units", "utilisation")
    assert staged.problems("line, reason") == [(5, 'model is blank (sheet "Fleet")')]
    assert 'sheet "Cover": passed over' in staged.warnings


def test_a_sheet_of_records_that_is_not_understood_refuses_the_workbook(refusal):
    assert 'sheet "Defects"' in refusal(workbook(Log=ROWS, Defects=[["Ref", "Reg", "Date", "ATA"]]))


def test_a_merged_id_belongs_to_each_row_but_a_merged_amount_does_not(read):
    def merge(book):
        book["Log"].merge_cells("A2:A3")
        book["Log"].merge_cells("C2:C3")

    rows = [["unit_id", "date", "hours", "cycles"], ["A", "2025-01-30", 5, 1], [None, "2025-01-31", None, 2]]
    assert read(workbook(merge, Log=rows)).rows("unit_id, hours") == [("A", 5), ("A", None)]


def test_a_failed_formula_is_no_blank(read, refusal):
    header = ["report_id", "unit_id", "date", "hazard_level"]
    staged = read(workbook(Log=[header, ["R1", "A", "2025-01-31", "#REF!"]]))
    assert staged.problems("field, value") == [("hazard_level", "#REF!")]
    assert "cell D2: a formula has no stored result" in refusal(
        workbook(Log=[header, ["R1", "A", "2025-01-31", "=1+2"]])
    )


def test_parquet_blanks_and_long_ids(read):
    serials = pa.array([123456789012.0, float("nan")])
    staged = read(parquet({"unit_id": [1, 2], "model": ["737", "737"], "serial": serials}))
    assert staged.rows("unit_id, serial") == [("1", "123456789012"), ("2", None)]


def with_password_flag(archive):
    flags = archive.index(b"PK\x01\x02") + 8
    return archive[:flags] + b"\x01" + archive[flags + 1 :]


REFUSED = {
    "empty": (b"", "is empty"),
    "blank": (b"\xef\xbb\xbf \r\n", "is empty"),
    "binary": (bytes(range(256)) * 4, "binary"),
    "PDF": (b"%PDF-1.7\n", "PDF"),
    "XML": ('<?xml version="1.0"?><Workbook/>', "XML"),
    "OpenDocument": (zipped({"META-INF/manifest.xml": "", "content.xml": ""}), "Save the records as .xlsx"),
    "Cyrillic": ("unit_id,model\nA,Самолёт большой\n".encode("cp1251"), "UTF-8"),
    "bzip2 in zip": (zipped({"log.csv": CSV}, zipfile.ZIP_BZIP2), "unusual method"),
    "locked zip": (with_password_flag(zipped({"log.csv": CSV})), "password"),
    "locked workbook": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    "repeated JSON key": ('[{"unit_id": "A", "unit_id": "B"}]', "same key twice"),
    **{
        f"half of {form}": (FORMS[form][:-25], "cut off")
        for form in ("xlsx", "gzip", "Parquet", "JSON", "HTML")
    },
    "half of xls": (FORMS["xls"][:1500], "cut off"),
    "half of UTF-16": (CSV.encode("utf-16")[:-1], "cut off"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(refusal, case):
    content, cause = REFUSED[case]
    assert cause in refusal(content)


def test_a_missing_file_and_a_folder(refusal, tmp_path):
    assert "cannot be read" in refusal(tmp_path / "none.csv")
    assert "not a file" in refusal(tmp_path)
