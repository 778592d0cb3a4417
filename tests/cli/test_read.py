import json

from tests.tasks.ingest.readers.samples import workbook


def test_read_prints_records_as_understood_and_problems_apart(command, tmp_path):
    text = "Returns\nReg;Date;FH\nA1;28.02.2025;2:30\nA1;Jan 2025;212,5\nB1;\x1b[31m;1\n"
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    done = command("read", "log.csv", "--format", "csv", cwd=tmp_path)
    assert done.returncode == 0
    assert done.stdout.splitlines() == [
        "unit_id,date,flight,hours,cycles,total_hours,total_cycles",
        "A1,2025-02-28,,2.5,,,",
        "A1,2025-01,,212.5,,,",
    ]
    assert "log.csv, line 5, date:" in done.stderr
    assert "3 rows read, 2 accepted, 1 for quarantine" in done.stderr
    assert "\x1b" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_a_refused_workbook_reads_once_the_workspace_has_the_setting(command, tmp_path):
    fleet, log = [["Reg", "Type"], ["A1", "737"]], [["Reg", "Date", "FH"], ["A1", "03/04/2025", 5]]
    (tmp_path / "all.xlsx").write_bytes(workbook(Fleet=fleet, Log=log))
    arguments = ("read", tmp_path / "all.xlsx", "-w", tmp_path, "--format", "json")
    refused = command(*arguments)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "date_order" in refused.stderr

    (tmp_path / "fleetrisk.toml").write_text('date_order = "dmy"')
    rows = json.loads(command(*arguments).stdout)
    assert [(row["kind"], row["date"]) for row in rows] == [("units", None), ("utilisation", "2025-04-03")]
