import pytest

from fleetrisk import InputError, Place
from schemas.settings import read_settings
from tasks.ingest.life_table import LifeFile
from tasks.ingest.models import parse_model
from tasks.ingest.readers import read_text_table


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (b"\nschedule = \n", {"line": 2}),
        (b"\n\n# \xff", {"line": 3}),
        (b"shedule = 1", {"key": "shedule"}),
        (b"[columns]\nTail = 1", {"key": "columns.Tail"}),
    ],
)
def test_a_toml_fault_has_its_line_or_key(text, place, tmp_path):
    (path := tmp_path / "fleetrisk.toml").write_bytes(text)
    with pytest.raises(InputError) as raised:
        read_settings(path)
    assert raised.value.place == Place("fleetrisk.toml", **place)


@pytest.mark.parametrize(("row", "column"), [("soon,1", "Time"), ("9,perhaps", "Status")])
def test_a_life_tables_fault_has_its_line_and_column(row, column, tmp_path):
    (path := tmp_path / "life.csv").write_text(f"Time,Status\n5,1\n{row}\n")
    with pytest.raises(InputError) as raised:
        LifeFile(read_text_table(path), ()).ages()
    assert raised.value.place == Place("life.csv", line=3, column=column)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("<opsa-mef>\n<a></b>", Place("tree.xml", line=2)),
        ('toplevel "A";\n"A" or "B";', Place("tree.dft", line=2)),
        ('top = "A"\n[gates.A]\nor = ["B"]\n[events.C]\nrate = 1', Place("tree.toml", key="gates.A")),
    ],
)
def test_a_models_fault_has_its_line_or_key(text, place):
    with pytest.raises(InputError) as raised:
        parse_model(text, place.file)
    assert raised.value.place == place
