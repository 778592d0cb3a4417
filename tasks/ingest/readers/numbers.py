"""Numbers and durations, and whether a file writes a decimal point or a decimal comma."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.errors import InputError, Place
from tasks.ingest.readers.sheet import Cells
from tasks.ingest.readers.tally import quoted
from tasks.ingest.readers.words import Parsed, is_blank, parse_distinct

_OTHER_MARK = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
# Digits before an exponent are never grouped, so 1.250E+03 is 1250 whatever the mark.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?([1-9]\d{{0,2}}(\{other}\d{{3}})+(\{mark}\d*)?|(\d+(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?)"
    )
    for mark, other in _OTHER_MARK.items()
}
_UNIT = {
    True: re.compile(r"(?<=\d) ?(h|hrs?|hours|fh|小时)$", re.IGNORECASE),
    False: re.compile(r"(?<=\d) ?(cyc|cycles|fc|次|循环)$", re.IGNORECASE),
}
_DURATION = re.compile(
    r"(?:(\d{1,6}) days?,? )?(\d{1,8}|\d{1,3}[,. ']\d{3})(?::| ?h ?)([0-5]\d)(?::([0-5]\d(?:\.\d+)?)| ?m(?:in)?)?"
)
# A duration of a day or more, in a cell formatted as a time of day, is stored as a date early in Excel's calendar.
_EXCEL_DURATION = re.compile(r"19[01]\d-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?")
_PLAIN = r"^\d{1,15}(\.\d+)?$"


def parse_number(text: str, decimal_mark: str | None = None, *, hours: bool = True) -> float:
    """The number that `text` spells. Only for the like of 1,234 is `decimal_mark` needed; `hours` admits 212:30."""
    text = _bare(text, hours)
    if hours and (duration := _duration(text)) is not None:
        return duration
    if _EITHER_WAY.fullmatch(text) and not decimal_mark:
        raise ValueError(f"could be {re.sub('[.,]', '', text)} or {float(text.replace(',', '.')):g}")
    for mark in (decimal_mark or ".", _OTHER_MARK[decimal_mark or "."]):
        if _WRITTEN_WITH[mark].fullmatch(text):
            return float(text.replace(_OTHER_MARK[mark], "").replace(mark, "."))
    raise ValueError("is not a number" + (" of hours, such as 212.5 or 212:30" if hours else ""))


def _bare(text: str, hours: bool) -> str:
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("'").replace("−", "-")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = _UNIT[hours].sub("", text)
    return re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text


def _duration(text: str) -> float | None:
    if parts := _DURATION.fullmatch(text):
        whole_hours = 24 * int(parts[1] or 0) + int(re.sub(r"\D", "", parts[2]))
        return whole_hours + int(parts[3]) / 60 + float(parts[4] or 0) / 3600
    if _EXCEL_DURATION.fullmatch(text):
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return None
        # Excel counts a 29 February 1900.
        epoch = datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)
        return (moment - epoch) / timedelta(hours=1)
    return None


@dataclass
class NumberColumn:
    """Reads a column block by block, and remembers what its values show about the decimal mark."""

    name: str
    hours: bool
    counts: bool = False
    marks: set[str] = field(default_factory=set)
    # The first value that could go either way, and its line.
    doubtful: tuple[str, int] | None = None
    grouped_with: str | None = None

    def survey(self, cells: Cells, lines: np.ndarray) -> None:
        text = cells.text
        characters = np.frombuffer(text.buffers()[2] or b"", np.uint8)
        unproven = [
            mark for mark in _OTHER_MARK if mark not in self.marks and (characters == ord(mark)).any()
        ]
        if not unproven:
            return
        written = np.ones(len(text), dtype=bool) if cells.typed is None else ~cells.typed
        for value in pc.unique(text.filter(written)).to_pylist():
            bare = _bare(value, self.hours)
            if either_way := _EITHER_WAY.fullmatch(bare):
                if not self.doubtful:
                    self.doubtful = value, int(lines[pc.index(text, value).as_py()])
                # Nobody counts cycles in thousandths, though a program may write 27.000 for 27.
                if self.counts and not bare.endswith(".000"):
                    self.grouped_with = either_way[1]
                continue
            readable = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(bare)]
            if len(readable) == 1:
                self.marks.add(readable[0])
                if unproven == readable:
                    return

    def read(self, cells: Cells, decimal_mark: str | None) -> Parsed:
        text = cells.text
        if decimal_mark == "." or (not self.marks and not self.doubtful):
            if (values := _cast_whole(text)) is not None:
                return Parsed(values)
            is_plain = pc.match_substring_regex(text, _PLAIN)
        else:
            is_plain = pc.match_substring_regex(text, r"^\d{1,15}$")
        if cells.typed is not None:
            is_plain = pc.or_(is_plain, pc.and_(cells.typed, pc.match_substring_regex(text, _PLAIN)))

        def parse(value: str) -> float | None:
            return None if is_blank(value) else parse_number(value, decimal_mark, hours=self.hours)

        others = parse_distinct(Cells(pc.if_else(is_plain, "", text)), parse, pa.float64())
        plain = pc.if_else(is_plain, text, None).cast(pa.float64())
        return Parsed(pc.coalesce(plain, others.values), others.errors)


def _cast_whole(text: pa.Array) -> pa.Array | None:
    is_empty = pc.equal(pc.binary_length(text), 0)
    try:
        values = (pc.if_else(is_empty, None, text) if is_empty.true_count else text).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return None if pc.is_finite(values).false_count else values


def decimal_marks(
    columns: list[NumberColumn], setting: str | None, separator: str | None
) -> dict[str, str | None]:
    """Each column's mark: by its own values, else the other columns', else the setting, else by what is usual."""
    shown = set().union(*(column.marks for column in columns))
    implied = {_OTHER_MARK[column.grouped_with] for column in columns if column.grouped_with}

    def mark_of(column: NumberColumn) -> str | None:
        if not column.marks and not column.doubtful:
            return "."
        if column.grouped_with and not column.marks and not setting:
            return _OTHER_MARK[column.grouped_with]
        if marks := column.marks or shown or (set() if setting else implied):
            return min(marks) if len(marks) == 1 else setting
        if setting:
            return setting
        # Commas between cells leave the point for decimals; but 27.000 cycles is too likely to be thousands.
        return "." if separator == "," and not column.counts else None

    return {column.name: mark_of(column) for column in columns}


def check_marks(place: Place, columns: list[NumberColumn], marks: dict[str, str | None]) -> list[str]:
    """Refuses a column that nothing settles; warns of one that mixes the marks."""
    for column in columns:
        if column.doubtful and not column.marks and not marks[column.name]:
            value, line = column.doubtful
            raise InputError.at(
                place.at(line, column.name),
                f"{quoted(value)} could hold a decimal mark or a "
                'thousands separator, and no other value settles it. Set decimal_mark = "." or "," in '
                "fleetrisk.toml, or write the numbers without thousands separators; then load the file again.",
            )
    return [
        f"{place}: {column.name} has both decimal points and decimal commas. Check it for typing errors."
        for column in columns
        if len(column.marks) > 1
    ]
