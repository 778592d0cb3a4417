"""Sorting a block's rows into accepted, quarantined and passed over."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrorReason, SchemaErrors

from schemas.errors import InputError
from schemas.records import CLOCKS, DECISIONS, FLOWN, UNITS, UTILISATION, Kind
from tasks.ingest.readers.decision_rows import undecided
from tasks.ingest.readers.header import Headers
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.non_records import furniture, may_be_furniture
from tasks.ingest.readers.sheet import Block, Sheet
from tasks.ingest.readers.source import Columns
from tasks.ingest.readers.tally import Tally, quoted
from tasks.ingest.readers.words import Parsed

# By a row's position in its block, the reason for each column; a fault of the whole row has no column.
Failures = dict[int, dict[str | None, str]]

_OUTCOMES = ("result", "action", "movement", "work", "host_id")


class Problem(NamedTuple):
    """The fields after `record` are what could be read of the row, by which its correction is recognised."""

    kind: str
    line: int
    field: str | None
    value: str | None
    reason: str
    record: str
    report_id: str | None
    unit_id: str | None
    date: date | None
    outcome: str | None


def failures_of(kind: Kind, parsed: dict[str, Parsed]) -> Failures:
    """The values that could not be read, and those that break the kind's schema."""
    failures: Failures = defaultdict(dict)
    for name, column in parsed.items():
        for position, reason in column.errors.items():
            failures[position][name] = reason
    frame = pd.DataFrame(
        {name: pd.arrays.ArrowExtensionArray(each.values) for name, each in parsed.items()}, copy=False
    )
    try:
        # The environment can switch pandera off.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            kind.schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        unreadable = set(failures)
        for error in errors.schema_errors:
            if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
                name, reason, passed = error.schema.name, "is blank", frame[error.schema.name].notna()
            elif error.reason_code == SchemaErrorReason.DATAFRAME_CHECK:
                name, reason = error.check.title or error.schema.name, error.check.error
                passed = error.check_output
            else:
                raise
            for position in passed.index[~passed.to_numpy(dtype=bool, na_value=True)].tolist():
                # A rule of the whole row says nothing new of a row with an unreadable value.
                if error.schema.name or position not in unreadable:
                    failures[position].setdefault(name, reason)
    return failures


@dataclass
class Screen:
    """Screens the blocks of one sheet, and keeps its tally."""

    sheet: Sheet
    layout: Layout
    headers: Headers
    tally: Tally = field(default_factory=Tally)
    _has_short_rows: bool = False

    def sort(
        self, block: Block, columns: Columns, parsed: dict[str, Parsed], no_records: dict[str, np.ndarray]
    ) -> tuple[np.ndarray, list[Problem]]:
        """Which rows are accepted, and the problems of those in quarantine."""
        accepted = np.ones(len(block.lines), dtype=bool)
        failures = failures_of(self.layout.kind, parsed)
        self._add_faults_of_shape(block, failures)
        self._dispense(block, columns, parsed, failures)
        if self.layout.kind is DECISIONS:
            no_records = undecided(columns)
        for what, rows in no_records.items():
            rows[list(block.faults)] = False
            rows[[position for position, count in block.short.items() if count < self._last_column]] = False
            self.tally.pass_over(what, block.lines[rows].tolist())
            accepted &= ~rows
        # Only a row that fails, or has a word like "Total" for its id, can be furniture.
        suspects = self._has_label_for_id(columns)
        suspects[list(failures)] = True
        problems: list[Problem] = []
        self.tally.read += len(block.lines)
        for position, cells in block.rows(np.flatnonzero(suspects & accepted)):
            line = int(block.lines[position])
            if self._is_no_record(line, cells):
                accepted[position] = False
            elif position in failures:
                self._refuse_if_cut_off(block, position)
                accepted[position] = False
                self.tally.quarantined += 1
                problems += self._problems(line, cells, failures[position], columns, parsed, position)
        self._warn_of_gaps(block, parsed, accepted)
        self.tally.accepted += int(accepted.sum())
        return accepted, problems

    @property
    def _last_column(self) -> int:
        """A row with fewer cells is broken, whatever its blanks seem to say."""
        return max(self.layout.positions.values()) + 1

    def _add_faults_of_shape(self, block: Block, failures: Failures) -> None:
        if self.layout.kind is UTILISATION:
            last_clock = max(at for name, at in self.layout.positions.items() if name in CLOCKS)
            for position, count in block.short.items():
                if count <= last_clock:
                    width = len(self.layout.header.cells)
                    failures[position][None] = f"has only {count} of the header's {width} cells"
        for position, fault in block.faults.items():
            failures[position] = {None: fault}

    def _dispense(
        self, block: Block, columns: Columns, parsed: dict[str, Parsed], failures: Failures
    ) -> None:
        """Leaves out the bad values that a public record can do without."""
        for name in parsed.keys() & set(self.layout.dispensable):
            bad = np.zeros(len(block.lines), dtype=bool)
            for position in sorted(position for position, reasons in failures.items() if name in reasons):
                bad[position] = True
                del failures[position][name]
                if not failures[position]:
                    del failures[position]
                    kept = "units" if self.layout.kind is UNITS else "reports"
                    what = f"{name} could not be read and was left out; the {kept} were kept"
                    self.tally.doubt(what, [int(block.lines[position])], columns[name].text[position].as_py())
            parsed[name] = Parsed(pc.if_else(bad, None, parsed[name].values))

    def _has_label_for_id(self, columns: Columns) -> np.ndarray:
        name = self.layout.kind.key[0]
        if "date" in columns or "installed" in columns:
            return columns[name].where(may_be_furniture)
        # With no date to fail on, a header would pass for a record.
        return columns[name].where(
            lambda text: may_be_furniture(text) or self.headers.is_known(text) or " " in text
        )

    def _is_no_record(self, line: int, cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell.strip()]
        if not filled:
            self.tally.read -= 1
            self.tally.blank.add([line])
            return True
        if self._has_an_id(cells):
            return False
        what = furniture(cells, self.layout.header.cells, self._labels(cells))
        if what is None and self.headers.looks_like_header(filled):
            raise InputError.at(
                self.sheet.place.at(line),
                f"a second header begins here, and differs from that on "
                f"line {self.layout.header.line}. Put each table in a file or on a sheet of its own.",
            )
        if what:
            self.tally.pass_over(what, [line], filled[0])
        return what is not None

    def _keys(self, cells: list[str]) -> list[str]:
        positions = self.layout.positions
        return [
            cells[positions[name]].strip()
            for name in ("report_id", "unit_id", "date", "installed")
            if name in positions
        ]

    def _has_an_id(self, cells: list[str]) -> bool:
        """Such a row is a record, good or bad, whatever its other cells say."""
        keys = self._keys(cells)
        is_id = any(map(str.isdigit, keys[0])) and keys[0].count(" ") < 2
        return is_id and not any(map(may_be_furniture, keys)) and keys[0] not in self.layout.header.cells

    def _labels(self, cells: list[str]) -> list[str]:
        """The cells in which "Total" makes a row a total."""
        keys = self._keys(cells)
        if "report_id" in self.layout.positions and all(any(map(str.isdigit, key)) for key in keys[1:]):
            return []
        return keys if all(keys) else [*keys, next(cell for cell in cells if cell.strip())]

    def _refuse_if_cut_off(self, block: Block, position: int) -> None:
        is_last = block.lines[position] == self.sheet.unended_line
        if is_last and position in block.short and not self._has_short_rows:
            raise InputError.at(
                self.sheet.place.at(self.sheet.unended_line),
                "the file ends in the middle of a row, "
                "as if cut off. Copy or export it again; if the row is whole, end it with a line break.",
            )

    def _problems(
        self,
        line: int,
        cells: list[str],
        reasons: dict[str | None, str],
        columns: Columns,
        parsed: dict[str, Parsed],
        position: int,
    ) -> list[Problem]:
        layout = self.layout
        record = {key: cells[at].strip() for key, at in layout.attributes.items()}
        record |= {name: column.text[position].as_py().strip() for name, column in columns.items()}
        as_json = json.dumps({name: text for name, text in record.items() if text}, ensure_ascii=False)
        sound = {
            name: parsed[name].values[position].as_py()
            for name in parsed.keys()
            & {"report_id", "unit_id", "date", "installed", *_OUTCOMES} - reasons.keys()
        }
        outcome = next((sound.get(name) for name in _OUTCOMES if name in parsed), None)
        known = (
            sound.get("report_id"),
            sound.get("unit_id"),
            sound.get("date", sound.get("installed")),
            outcome,
        )
        problems = []
        for name, reason in reasons.items():
            if name in CLOCKS and name not in columns:
                name = next(clock for clock in CLOCKS if clock in columns)
            value = record.get(name) if name else (self.sheet.separator or ",").join(cells)
            sentence = f"{quoted(value) if name and value else name or 'the row'} {reason}"
            if layout.source and name == "hours" and not value:
                sentence = "the leg is not marked as cancelled, but has no air time"
            sentence += f" ({self.sheet.part})" if self.sheet.part else ""
            problems.append(Problem(layout.kind.name, line, name, value or None, sentence, as_json, *known))
        return problems

    def _warn_of_gaps(self, block: Block, parsed: dict[str, Parsed], accepted: np.ndarray) -> None:
        named = max(at for at, name in enumerate(self.layout.header.cells) if name)
        for position, count in block.short.items():
            if accepted[position] and count <= named:
                self._refuse_if_cut_off(block, position)
                self._has_short_rows = True
                what = "rows have fewer cells than the header; the last columns were taken to be blank"
                self.tally.doubt(what, [int(block.lines[position])])
        for name in FLOWN:
            values: pa.Array | None = parsed[name].values if name in parsed else None
            if values is not None and 0 < values.null_count < len(values):
                lacking = accepted & values.is_null().to_numpy(zero_copy_only=False)
                if total := parsed.get(f"total_{name}"):
                    lacking &= total.values.is_null().to_numpy(zero_copy_only=False)
                what = f"rows have no {name}, unlike the others, and add nothing to the age in {name}"
                self.tally.doubt(what, block.lines[lacking].tolist())
