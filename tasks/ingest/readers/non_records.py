"""Telling the rows that only dress a table (totals, rules, footers) from records."""

import re
from functools import lru_cache

from schemas.headers import folded
from tasks.ingest.readers.words import IDS_REMEMBERED

_TOTAL = re.compile(
    r"((grand|sub|fleet|monthly)[- ]?)?(totals?|sum|summe|gesamt|average)([:：].*| for .*| \(.*| \w+:?)?"
    r"|.{1,40} (sub)?totals?:?|.{0,20}([合总小共] ?计|汇总)([:：].*)?",
    re.IGNORECASE,
)
_FOOTER = re.compile(
    r"(page \d|end of|generated|printed|exported|prepared|created (by|on)|approved by|checked by|signed|"
    r"confidential|source:|notes?:|remarks?:|count:|rows:|records:|\(?\d+ (rows?|records?)\b|"
    r"#\s|//|\*+\s|©|第 ?\d+ ?页|制表|审核|备注|打印|导出|注[:：]|共 ?\d+ ?[条页行])",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_*+~` \x1a\x0c]+")
# A sentence. A record that was not split, for want of the right separator, is none.
_REMARK = re.compile(r"""[^\W\d]+:?( [^\s;|,"]+,?){2,}""")
_CELLS_IN_A_FOOTER = 4


@lru_cache(maxsize=IDS_REMEMBERED)
def may_be_furniture(cell: str) -> bool:
    """Whether a cell, found where an id belongs, should make one look twice at its row."""
    text = cell.strip()[:200]
    return bool(_TOTAL.fullmatch(text) or _FOOTER.match(text) or _RULE.fullmatch(text))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell.strip()[:200]))


def repeats_header(cells: list[str], header: list[str]) -> bool:
    return all(folded(cell) == folded(name) for cell, name in zip(cells, header, strict=False)) and any(
        header[: len(cells)]
    )


def furniture(cells: list[str], header: list[str], labels: list[str]) -> str | None:
    """What a row is, if it is no record. `labels` are its cells in which the word "Total" would stand."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if repeats_header(cells, header):
        return "repeated headers"
    if all(_RULE.fullmatch(cell) for cell in filled):
        return "ruled lines"
    if any(map(is_total, labels)):
        return "totals"
    is_remark = len(filled) == 1 and _REMARK.fullmatch(cells[0].strip())
    if is_remark or (len(filled) <= _CELLS_IN_A_FOOTER and _FOOTER.match(filled[0])):
        return "footers and remarks"
    return None
