"""Files of records and life tables, in every format, through both of their readers."""

import csv
import gzip
import io
import json
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import duckdb

from schemas.errors import InputError
from schemas.headers import HEADER_NAMES
from schemas.life_table import COLUMN_NAMES, column_named
from schemas.settings import Settings
from tasks.ingest.life_table import LifeFile
from tasks.ingest.readers import read_text_table, stage_file
from tests.fuzz.mutation import NUMBERS, ODD_TEXT, damaged, mutated
from tests.tasks.ingest.readers.samples import parquet, workbook, zipped

_INPUTS = Path(__file__).parents[1] / "tasks" / "ingest" / "inputs"
_NAMES = [
    name
    for table in (HEADER_NAMES, COLUMN_NAMES)
    for own, names in table.items()
    for name in (own, *names[:2])
]
_MORE_TABLES = (
    "report_id,unit_id,date,ata,hazard_level,CSN,Received\nR1,A1,13/01/2025,53-30,3,900,2025-02-01\nR2,A2,2025-01-31,,,,",
    "Reg,Year,Month,FH,TSN\nG-ABCD,2025,Jan,212:30,9000.5\nG-ABCD,2025,Feb,190,9190.5\nTotal,,,402.5,",
    "unit_id,date,case_id,result,total_cycles\nA1,2025-01-31,crack,clear,900\nA2,2025-01-31,crack,found,",
    "OperatorControlNumber,DifficultyDate,SubmissionDate,RegistryNNumber,Discrepancy\n"
    "ZZZA202501010001,1/2/2025 0:00:00,1/3/2025 9:00:00,901ZZ,CRACK\n"
    "ZZZA202501010001S,1/2/2025 0:00:00,1/9/2025 9:00:00,901ZZ,MORE",
    "icao24,registration,model,typecode,serialnumber,built\na1,N901ZZ,737-8,B738,901,2001\na2,N901ZZ,,B738,77,\na3,,,,,",
    "Carrier Code,Date (MM/DD/YYYY),Flight Number,Tail Number,Destination Airport,Airborne Time (Minutes)\n"
    "ZZ,01/02/2022,0101,N901ZZ,BBB,95\nZZ,01/03/2022,0101,,BBB,0",
)
_TYPES = "CODE,MFR,MODEL\n13844CB,BOEING,737-823\n"


@cache
def _tables() -> list[str]:
    return [*(path.read_text("utf-8") for path in sorted(_INPUTS.rglob("*.csv"))), *_MORE_TABLES * 3]


def _rows(random: Random) -> list[list[str]]:
    rows = list(csv.reader(random.choice(_tables()).splitlines()))[:8]
    for _ in range(random.choice((0, 1, 1, 2, 4))):
        row, column = random.randrange(len(rows)), random.randrange(len(rows[0]))
        match random.randrange(5):
            case 0:
                rows[0][column] = random.choice(_NAMES)
            case 1:
                rows = [
                    [*cells, cells[column] if n else random.choice(_NAMES)] for n, cells in enumerate(rows)
                ]
            case 2:
                rows.append(list(rows[row]))
            case 3:
                rows[row][column] = random.choice((*NUMBERS, *ODD_TEXT))
            case _:
                rows[row][column] = mutated(random, rows[row][column])
    return rows


def _text(random: Random, rows: list[list[str]]) -> bytes:
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    match random.randrange(8):
        case 0:
            key = random.choice(rows[0])
            nested = [
                record | {key: {random.choice(("code", "model", "x")): record[key]}} for record in records
            ]
            text = json.dumps(random.choice((records, {"data": nested}, rows)))
        case 1:
            text = "\n".join(map(json.dumps, records))
        case 2:
            text = (
                "<table>" + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows) + "</table>"
            )
        case _:
            style = random.choice(({}, {}, {"quotechar": "'", "quoting": csv.QUOTE_ALL}))
            csv.writer(out := io.StringIO(), delimiter=random.choice(",,;\t"), **style).writerows(rows)
            text = out.getvalue()
    text = mutated(random, text, _NAMES) if random.random() < 0.4 else text
    return text.encode(
        random.choice(("utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252", "gb18030")), "replace"
    )


def _workbook(random: Random, rows: list[list[str]]) -> bytes:
    def merge(book):
        column, top = random.choice("ABCD"), random.randint(1, 3)
        book["Log"].merge_cells(f"{column}{top}:{column}{top + 2}")

    cells = [
        [int(c) if c.isascii() and c.isdigit() and len(c) < 9 else c * c.isprintable() for c in row]
        for row in rows
    ]
    with zipfile.ZipFile(io.BytesIO(workbook(random.choice((None, merge)), Log=cells))) as archive:
        # Its properties hold the time of day, which a seed cannot fix.
        parts = {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}
    if random.random() < 0.5:
        name = random.choice(("xl/worksheets/sheet1.xml", random.choice(list(parts))))
        parts[name] = mutated(random, parts[name].decode()).encode()
    return zipped(parts)


def table_input(random: Random) -> bytes:
    rows = _rows(random)
    match random.randrange(12):
        case 0 | 1:
            content = _workbook(random, rows)
        case 2:
            content = parquet({name: list(cells) for name, *cells in zip(*rows, strict=True)})
        case 3:
            content = zipped({"MASTER.txt": _text(random, rows), "ACFTREF.txt": _TYPES})
        case 4:
            content = gzip.compress(_text(random, rows), mtime=0)
        case _:
            content = _text(random, rows)
    return damaged(random, content) if random.random() < 0.12 else content


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})


def parse(content: bytes) -> None:
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "table").write_bytes(content)
        with suppress(InputError):
            LifeFile(read_text_table(path, is_known=lambda cell: bool(column_named(cell))), ())
            return
        staged = stage_file(_connection(), path, Settings())
    stored = sum(
        _connection().sql(f"SELECT count(*) FROM staged_{kind}").fetchall()[0][0] for kind in staged.kinds
    )
    assert (
        stored == staged.rows_accepted == staged.rows_read - staged.rows_quarantined - staged.rows_passed_over
    )
