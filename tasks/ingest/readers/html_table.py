"""Tables in HTML, which web systems such as the FAA's hand out as `.xls`.

The FAA leaves `<` unescaped in narratives, where an HTML parser would drop the text and the cells after it. So only
the table's own tags are taken for markup.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.sheet import Row, Sheet, place_of

_TABLE_TAG = re.compile(r"<(/?)(table|tr|td|th)(\s[^<>]*)?/?>", re.IGNORECASE)
_STYLING = re.compile(r"</?(a|b|i|u|em|strong|span|font|div|nobr|(?-i:p))(\s[^<>]*)?>", re.IGNORECASE)
_BREAK = re.compile(r"<br\s*/?>", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,8};")
_SPAN = re.compile(r"""(col|row)span\s*=\s*["']?(\d{1,6})""", re.IGNORECASE)


def html_sheets(file: str, part: str, path: Path) -> Iterator[Sheet]:
    place = place_of(file, part)
    limits.check_size(place, path.stat().st_size, limits.DOCUMENT_BYTES, "this HTML file")
    text = path.read_text(encoding="utf-8-sig")
    if text.lstrip().startswith("<?xml") and "<html" not in text[:2000]:
        raise InputError.at(place, "this is XML, which is not read. Save the records as .xlsx or CSV.")
    tables = _tables(text, place)
    if not tables and not part:
        raise InputError.at(place, "this is a web page with no table. Download the records again.")
    for number, rows in enumerate(tables, 1):
        label = ", ".join(filter(None, (part, f"table {number}" if len(tables) > 1 else "")))
        yield Sheet(file, label, rows.copy)


def _tables(text: str, place: Place) -> list[list[Row]]:
    """Each table's rows, numbered as a spreadsheet would show them."""
    closed: list[list[Row]] = []
    unclosed: list[list[Row]] = []
    cell: re.Match[str] | None = None
    for tag in _TABLE_TAG.finditer(text):
        if cell:
            _add_cell(unclosed[-1], text[cell.end() : tag.start()], cell[3] or "", place)
        name, cell = tag[1] + tag[2].lower(), None
        if name == "table":
            unclosed.append([])
        elif name == "/table" and unclosed:
            closed.append(unclosed.pop())
        elif name == "tr" and unclosed:
            unclosed[-1].append(Row(len(unclosed[-1]) + 1, []))
        elif name in ("td", "th") and unclosed:
            cell = tag
    if unclosed:
        raise InputError.at(place, "the HTML table has no end, as if cut off. Download it again.")
    return [rows for rows in closed if rows]


def _add_cell(rows: list[Row], content: str, attributes: str, place: Place) -> None:
    if not rows:
        rows.append(Row(1, []))
    if "<" in content or "&" in content:
        content = _STYLING.sub("", _BREAK.sub("\n", content))
        content = _ENTITY.sub(lambda entity: html.unescape(entity[0]), content)
    cells = rows[-1].cells
    cells.append(content)
    for direction, span in _SPAN.findall(attributes):
        if direction.lower() == "col":
            cells += [""] * (int(span) - 1)
        elif int(span) > 1:
            raise InputError.at(
                place.at(len(rows)), "a cell spans several rows. Open the file in Excel and save it as .xlsx."
            )
    limits.check_columns(place, len(cells))
