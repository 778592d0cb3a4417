import csv
import gzip
import io
import json
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import InputError
from tests.tasks.ingest.readers.samples import parquet, workbook, zipped

HEADERS = [
    ["report_id", "unit_id", "date", "total_hours", "total_cycles", "description"],
    ["Report No.", "Tail No.", "DATE", "TSN", "CSN", "Discrepancy"],
    ["报告编号", "注册号", "日期", "总飞行小时", "总循环", "故障描述"],
]
DATES = {
    "%Y-%m-%d": None, "%d.%m.%Y": "dmy", "%m/%d/%Y": "mdy", "%d-%b-%Y": None, "%B %d, %Y": None, "%Y%m%d": None
}  # fmt: skip
NUMBERS = [("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ",")]

records = st.lists(
    st.tuples(
        st.from_regex(r"N[1-9][0-9]{2}[A-Z]{2}", fullmatch=True),
        st.dates(date(1990, 1, 1), date(2030, 1, 1)),
        st.integers(0, 400_000).map(lambda quarters: quarters / 4),
        st.integers(0, 90_000),
        st.text('ab ,;|"\n中é', max_size=12).map(lambda text: f"x{text}x"),
    ),
    min_size=1,
    max_size=6,
).map(lambda rows: [(f"R{number}", *row) for number, row in enumerate(rows)])


@st.composite
def dialects(draw):
    """A way to write records, and the settings that go with it."""
    header, order = draw(st.sampled_from(HEADERS)), draw(st.permutations(range(6)))
    date_form, (thousands, mark) = draw(st.sampled_from(list(DATES))), draw(st.sampled_from(NUMBERS))
    has_minutes, is_dressed, is_workbook = (draw(st.booleans()) for _ in range(3))
    options = {
        "delimiter": draw(st.sampled_from(",;\t|")),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        "lineterminator": draw(st.sampled_from(["\n", "\r\n"])),
    }
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"] + ["gb18030"] * (header == HEADERS[2])))
    pack = draw(st.sampled_from([bytes, gzip.compress, lambda content: zipped({"a": content})]))

    def number(text):
        return text.translate({ord(","): thousands, ord("."): mark})

    def cells(report, unit, day, hours, cycles, text):
        time = f"{int(hours)}:{round(hours % 1 * 60):02}" if has_minutes else number(f"{hours:,.2f}")
        return [report, unit, day.strftime(date_form), time, number(f"{cycles:,}"), text]

    def write(rows):
        table = [[row[n] for n in order] for row in [header, *(cells(*row) for row in rows)]]
        if is_dressed:
            table = [["Defects, by date; all fleets"], [], *table, table[0], [], ["Page 1 of 1"]]
        if is_workbook:
            return pack(workbook(Reports=table))
        csv.writer(text := io.StringIO(), **options).writerows(table)
        return pack(text.getvalue().encode(encoding))

    return write, {"date_order": DATES[date_form], "decimal_mark": mark}


@given(records, dialects())
def test_records_in_any_dialect_read_back_equal(read, rows, dialect):
    write, known = dialect
    expected = [(report, unit, day.isoformat(), *rest) for report, unit, day, *rest in rows]
    columns = ", ".join(HEADERS[0])
    assert read(write(rows), **known).rows(columns) == expected
    # Without the settings a file may be refused for want of one, but never misread.
    try:
        assert read(write(rows)).rows(columns) == expected
    except InputError as error:
        assert "date_order" in str(error) or "decimal_mark" in str(error)


TABLE = [HEADERS[0], *([f"R{n}", f"N{n}AB", f"2025-01-2{n}", 4500.5, 2100, 'a "b", c'] for n in range(6))]
OBJECTS = [dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:]]
csv.writer(_text := io.StringIO()).writerows(TABLE)
SOUND = {
    "CSV": _text.getvalue().encode(),
    "UTF-16": _text.getvalue().encode("utf-16"),
    "zip": zipped({"a.csv": _text.getvalue()}),
    "gzip": gzip.compress(_text.getvalue().encode(), mtime=0),
    "JSON": json.dumps(OBJECTS).encode(),
    "JSON Lines": "\n".join(map(json.dumps, OBJECTS)).encode(),
    "HTML": ("<table>" + "".join("<tr><td>" + "<td>".join(map(str, r)) for r in TABLE) + "</table>").encode(),
    "xlsx": workbook(Reports=TABLE),
    "Parquet": parquet({name: [row[name] for row in OBJECTS] for name in TABLE[0]}),
}
junk = st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b"\r", b",", b";", b"<td>", b"\xff", b"{"])
damage = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 10**6]), junk), min_size=1, max_size=3
)


@pytest.mark.parametrize("form", SOUND)
@settings(max_examples=25)
@given(damage)
def test_damage_gives_a_refusal_or_a_full_account_of_the_rows(read, form, cuts):
    content = SOUND[form]
    for share, length, filling in cuts:
        start = int(share * len(content))
        content = content[:start] + filling + content[start + length :]
    with suppress(InputError):
        staged = read(content)
        ids = staged.rows("upper(report_id)") if staged.file.kinds == ("defects",) else []
        assert len(set(ids)) == len(ids)
