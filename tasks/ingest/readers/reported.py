"""When each report arrived.

Such a column stays an attribute too, and never costs a report its place: "Reported" may as well say by whom.
"""

from collections import defaultdict
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.records import FIRST_DAY, LAST_DAY
from tasks.ingest.readers.date_order import DateOrder, needs_an_order
from tasks.ingest.readers.dates import ORDER_NAMES, order_stated_in, parse_day
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.sheet import Block
from tasks.ingest.readers.tally import Tally, quoted
from tasks.ingest.readers.words import Parsed, parse_distinct

_UNSETTLED = "could have the day or the month first; set date_order in fleetrisk.toml"


class ReportedDates:
    """Of several such columns, the latest date in a row is the arrival."""

    def __init__(self, layout: Layout) -> None:
        self.titles = {position: layout.header.cells[position] for position in layout.reported}
        self.own_order = DateOrder(
            next((each for each in map(order_stated_in, self.titles.values()) if each in ORDER_NAMES), None)
        )
        self.holding_dates: set[int] = set()
        self.doubts_of: dict[int, set[str]] = defaultdict(set)

    def survey(self, block: Block) -> None:
        for position, title in self.titles.items():
            self.own_order.survey(title, block.columns[position], block.lines)

    def read(
        self, block: Block, parsed: dict[str, Parsed], order: str | None, accepted: np.ndarray, tally: Tally
    ) -> Parsed:
        if "submitted" in parsed:
            days = parsed["submitted"].values.cast(pa.date32())
        else:
            columns = [self._column(block, position, order, accepted, tally) for position in self.titles]
            days = pc.max_element_wise(*columns, pa.nulls(len(block.lines), pa.date32()))
        is_early = pc.less(days, parsed["date"].values).fill_null(False).to_numpy(zero_copy_only=False)
        tally.doubt(
            "the reported date is before the date of the event; the reports were kept, but check both dates",
            block.lines[is_early & accepted].tolist(),
        )
        return Parsed(days)

    def forgive_columns_without_dates(self, tally: Tally) -> None:
        for position in self.titles.keys() - self.holding_dates:
            for what in self.doubts_of[position]:
                tally.doubts.pop(what, None)

    def _column(
        self, block: Block, position: int, order: str | None, accepted: np.ndarray, tally: Tally
    ) -> pa.Array:
        cells = block.columns[position]
        days = parse_distinct(cells, partial(_day, order), pa.date32())
        if days.values.null_count < len(days.values) or _UNSETTLED in days.errors.values():
            self.holding_dates.add(position)
        for row, reason in days.errors.items():
            what = f"{quoted(self.titles[position])} {reason}; the reports were kept, with no reported date"
            self.doubts_of[position].add(what)
            tally.doubt(what, [int(block.lines[row])] * bool(accepted[row]), cells.text[row].as_py())
        return days.values


def _day(order: str | None, text: str) -> date | None:
    if order is None and needs_an_order(text):
        raise ValueError(_UNSETTLED)
    day = parse_day(text, order)
    if day and (day.is_month or not FIRST_DAY <= day.date <= LAST_DAY):
        raise ValueError("is not a date, such as 2025-01-31")
    return day.date if day else None
