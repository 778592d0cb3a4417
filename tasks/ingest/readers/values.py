"""Reading a block's text into the values of its kind of record."""

import json
import re
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.errors import InputError
from schemas.records import ARROW_TYPES, CLOCKS, FLOWN, UTILISATION
from schemas.settings import Settings
from tasks.ingest.readers import words
from tasks.ingest.readers.date_order import DateOrder
from tasks.ingest.readers.dates import (
    ORDER_NAMES,
    Day,
    month_end,
    order_stated_in,
    parse_day,
    parse_moment,
    parse_year,
    with_year_in_full,
)
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.numbers import NumberColumn, check_marks, decimal_marks
from tasks.ingest.readers.reported import ReportedDates
from tasks.ingest.readers.sheet import Block, Cells, Sheet
from tasks.ingest.readers.source import Columns, Surroundings
from tasks.ingest.readers.split_dates import with_day, with_year
from tasks.ingest.readers.words import Parsed, parse_distinct

# What databases write for a unit that has not retired.
_NEVER = 9999


class Conventions(NamedTuple):
    date_order: str | None
    decimal_marks: dict[str, str | None]
    reported_order: str | None


class ValueReader:
    """Reads one sheet's blocks, gathering as it goes what they show about the sheet's conventions."""

    def __init__(
        self, sheet: Sheet, layout: Layout, settings: Settings, models: dict[str, tuple[str, str]]
    ) -> None:
        self.sheet, self.layout, self.settings, self.models = sheet, layout, settings, models
        self.forms = layout.kind.forms
        dated = [name for name in layout.positions if self.forms.get(name) == "date"]
        self.stated = {name: order for name in dated if (order := order_stated_in(layout.title(name)))}
        self.dates = DateOrder(layout.source.date_order if layout.source else settings.date_order)
        if len(stated := set(self.stated.values()) & ORDER_NAMES.keys()) > 1:
            raise InputError.at(sheet.place, "its headers state different orders of day and month. Use one.")
        if stated:
            self.dates = DateOrder(stated.pop(), is_stated=True)
        self.reported = ReportedDates(layout)
        self.numbers = {
            clock: NumberColumn(clock, hours="hours" in clock, counts="cycles" in clock) for clock in CLOCKS
        }
        if layout.in_minutes:
            self.numbers["hours"] = NumberColumn("hours", hours=False, counts=True)

    def columns(self, block: Block) -> tuple[Columns, dict[str, np.ndarray]]:
        """A block's cells under our names, and the rows that its source says are no records."""
        columns = {name: block.columns[position] for name, position in self.layout.positions.items()}
        if "date" in columns and (year := columns.pop("year", None)):
            columns["date"] = with_year(columns["date"], year)
        if day := columns.pop("day", None):
            columns["date"] = with_day(columns["date"], day)
        for name, order in self.stated.items():
            if order not in ORDER_NAMES and order.startswith("y"):
                columns[name] = _rewritten(columns[name], partial(with_year_in_full, order=order))
        for name in columns.keys() & FLOWN if self.layout.kind is UTILISATION else ():
            # An amount that is merged over several rows was flown once.
            if lines := self.sheet.merged.get(self.layout.positions[name]):
                text = pc.if_else(np.isin(block.lines, list(lines)), "", columns[name].text)
                columns[name] = Cells(text, columns[name].typed)
        for at in self.layout.part_serials:
            is_blank = columns["unit_id"].where(words.is_blank)
            columns["unit_id"] = Cells(pc.if_else(is_blank, block.columns[at].text, columns["unit_id"].text))
        if "ata" in columns:
            columns["ata_in_full"] = columns["ata"].mapped(_if_longer_than_a_section)
        around = Surroundings(block.lines, self.layout.header.titles, self.models)
        return columns, self.layout.source.adapt(columns, around) if self.layout.source else {}

    def survey(self, columns: Columns, lines: np.ndarray) -> None:
        for name, cells in columns.items():
            if self.forms.get(name) == "date":
                self.dates.survey(name, cells, lines)
            elif self.forms.get(name) == "number":
                self.numbers[name].survey(cells, lines)

    @property
    def conventions(self) -> Conventions:
        marks = decimal_marks(list(self.numbers.values()), self.settings.decimal_mark, self.sheet.separator)
        return Conventions(self.dates.order, marks, self.reported.own_order.order or self.dates.order)

    def check_conventions(self) -> list[str]:
        """Once every block is surveyed: refuses a sheet still in doubt, and gives warnings."""
        place, numbers = self.sheet.place, list(self.numbers.values())
        return self.dates.check(place) + check_marks(place, numbers, self.conventions.decimal_marks)

    def read(self, columns: Columns, conventions: Conventions) -> dict[str, Parsed]:
        parsed = {}
        for name, form in self.forms.items():
            if name in columns and form == "number":
                parsed[name] = self.numbers[name].read(columns[name], conventions.decimal_marks[name])
            elif name in columns:
                parse = self._parser(name, conventions.date_order)
                parsed[name] = parse_distinct(columns[name], parse, ARROW_TYPES[form])
        if self.layout.in_minutes:
            parsed["hours"].values = pc.divide(parsed["hours"].values, 60.0)
        if self.layout.kind is UTILISATION:
            is_month = partial(self._is_month, order=conventions.date_order)
            parsed["monthly"] = Parsed(pa.array(columns["date"].where(is_month)))
        return parsed

    def attributes(self, block: Block, columns: Columns) -> pa.Array | None:
        """Each row's other cells as a JSON object, null if they are all blank."""
        others = {key: block.columns[position] for key, position in self.layout.attributes.items()}
        others |= {name: cells for name, cells in columns.items() if name not in self.forms}
        members = [cells.mapped(partial(_json_member, key)).text for key, cells in sorted(others.items())]
        if not members:
            return None
        joined = pc.binary_join_element_wise(*members, "")
        objects = pc.binary_join_element_wise(pc.binary_replace_slice(joined, 0, 1, "{"), "}", "")
        return pc.if_else(pc.equal(joined, ""), None, objects)

    def _parser(self, name: str, order: str | None) -> Callable[[str], Any]:
        parsers: dict[str, Callable[[str], Any]] = {
            "id": words.parse_serial if name == "serial" else words.parse_id,
            "name": words.parse_name,
            "prose": words.parse_prose,
            "ata": words.parse_ata,
            "level": words.parse_level,
            "word": partial(words.parse_word, name),
            "flag": partial(words.parse_flag, name),
            "date": partial(self._date, name, order),
            "moment": partial(parse_moment, order=order),
        }
        return parsers[self.forms[name]]

    def _day(self, text: str, order: str | None) -> Day | None:
        day = parse_day(text, order)
        # Excel stores "Feb 2025" as the first of February.
        if day and self.layout.is_by_month and (day.date.day == 1 or day.date == month_end(day.date)):
            return Day(month_end(day.date), is_month=True)
        return day

    def _date(self, name: str, order: str | None, text: str) -> date | None:
        if name in ("in_service", "retired") and (year := parse_year(text)):
            return date(year, 1, 1) if name == "in_service" else date(year, 12, 31)
        day = self._day(text, order)
        if day is None or (name in ("retired", "removed") and day.date.year == _NEVER):
            return None
        if day.is_month and name == "in_service":
            return day.date.replace(day=1)
        if day.is_month and name in ("date", "installed", "removed") and self.layout.kind is not UTILISATION:
            raise ValueError("is a month, and this record needs its day")
        return day.date

    def _is_month(self, text: str, order: str | None) -> bool:
        try:
            day = self._day(text, order)
        except ValueError:
            return False
        return bool(day and day.is_month)


def _rewritten(cells: Cells, rewrite: Callable[[str], str]) -> Cells:
    """Leaves what the file stores as dates."""
    text = cells.mapped(rewrite).text
    return Cells(text if cells.typed is None else pc.if_else(cells.typed, cells.text, text), cells.typed)


def _if_longer_than_a_section(ata: str) -> str:
    return ata if len(re.sub(r"\.0+$|\D", "", ata.strip())) > 4 else ""


def _json_member(key: str, text: str) -> str:
    value = words.parse_prose(text)
    return "" if value is None else f',"{key}":{json.dumps(value, ensure_ascii=False)}'
