"""Reading a file of records into DuckDB's temporary tables, from which the warehouse takes them."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from duckdb import DuckDBPyConnection

from schemas.errors import InputError, Place
from schemas.headers import DEFECT_HINT, folded
from schemas.records import KINDS, TOTALS, UNITS, UTILISATION
from schemas.settings import Settings
from tasks.ingest.readers import public_rosters
from tasks.ingest.readers.date_order import DateOrder, about_mixed_cells
from tasks.ingest.readers.dates import is_date
from tasks.ingest.readers.faa_reports import FAA
from tasks.ingest.readers.flown_or_total import check_flown_or_total
from tasks.ingest.readers.formats import OpenFile, open_sheets
from tasks.ingest.readers.header import Headers
from tasks.ingest.readers.layout import Layout
from tasks.ingest.readers.listings import settle_listings
from tasks.ingest.readers.preamble import check_preamble
from tasks.ingest.readers.repeats import Fingerprints, lines_that_may_repeat, settle_repeats
from tasks.ingest.readers.screening import Problem, Screen
from tasks.ingest.readers.sheet import Block, Header, Row, Sheet
from tasks.ingest.readers.staged_tables import create_staged_tables
from tasks.ingest.readers.supplements import recoded_by_supplements, withdraw_supplemented
from tasks.ingest.readers.tally import StagedFile, Tally
from tasks.ingest.readers.values import Conventions, ValueReader

T = TypeVar("T")


def stage_file(
    connection: DuckDBPyConnection,
    path: Path,
    settings: Settings,
    *,
    name: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> StagedFile:
    """Leaves a file's valid rows in `staged_KIND`, one a key, and its other rows in `staged_problems`.

    All these tables are made anew. `progress` is told the rows read so far. A file in doubt is an InputError.
    """
    headers = Headers(settings.columns)
    create_staged_tables(connection)
    with open_sheets(path, name or path.name, headers.is_known) as file:
        staging = _Staging(connection, file, headers, settings, progress or (lambda rows: None))
        for sheet in file.sheets():
            staging.add(sheet)
        return staging.finish()


@dataclass(frozen=True)
class _StagedSheet:
    place: Place
    part: str
    layout: Layout
    tally: Tally
    fingerprints: Fingerprints


@dataclass
class _Staging:
    connection: DuckDBPyConnection
    file: OpenFile
    headers: Headers
    settings: Settings
    progress: Callable[[int], None]

    def __post_init__(self) -> None:
        self.sheets: list[_StagedSheet] = []
        self.dates: dict[Place, DateOrder] = {}
        self.not_understood: list[str] = []
        self.models: dict[str, tuple[str, str]] = {}
        self.waiting_for_models: list[tuple[Sheet, list[Row], Layout]] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def add(self, sheet: Sheet) -> None:
        if not (head := sheet.head()):
            self.notes.append(f"{sheet.place}: passed over, as it is empty.")
            return
        if (models := public_rosters.models_by_code(sheet, Header.at(head[0], head))) is not None:
            self.models |= models
            self.notes.append(f"{sheet.place}: read as the FAA registry's table of types, not as records.")
            self.not_understood.append(public_rosters.models_without_registry(sheet.place))
            return
        if (layout := self.headers.layout(head, sheet.place)) is None:
            has_dates = any(is_date(cell) for row in head for cell in row.cells)
            if has_dates and DEFECT_HINT.search(folded(sheet.part)):
                raise InputError(self.headers.not_understood(head, sheet.place), sheet.place)
            self.not_understood.append(self.headers.not_understood(head, sheet.place))
            self.warnings.append(
                f"{sheet.place}: passed over, as it has no header of records. If it holds some, name their "
                "columns under [columns] in fleetrisk.toml."
            )
            return
        if layout.source is public_rosters.REGISTRY and "model" not in layout.positions:
            self.waiting_for_models.append((sheet, head, layout))
        else:
            self._add_records(sheet, head, layout)

    def _add_records(self, sheet: Sheet, head: list[Row], layout: Layout) -> None:
        self.notes += check_preamble(head, layout, sheet.place) + layout.notes
        reader = ValueReader(sheet, layout, self.settings, self.models)
        staged = self._stage(sheet, layout, reader)
        self.warnings += sheet.warnings + layout.warnings + reader.check_conventions()
        if layout.kind is UTILISATION and not layout.source:
            numbers, rows = [len(self.sheets)], staged.tally.accepted
            self.warnings += check_flown_or_total(self.connection, numbers, rows, layout, sheet.place)
        self.dates[sheet.place] = reader.dates
        self.sheets.append(staged)

    def _stage(self, sheet: Sheet, layout: Layout, reader: ValueReader) -> _StagedSheet:
        """Reads by the conventions that the first block shows, and once more if a later block overturns them."""
        [(problems_before,)] = self.connection.execute("SELECT count(*) FROM staged_problems").fetchall()
        while True:
            screen = Screen(sheet, layout, self.headers)
            fingerprints = Fingerprints(layout.kind, self.file.scratch_file())
            conventions = self._stage_blocks(reader, screen, fingerprints)
            if conventions in (None, reader.conventions):
                reader.reported.forgive_columns_without_dates(screen.tally)
                return _StagedSheet(sheet.place, sheet.part, layout, screen.tally, fingerprints)
            self.connection.execute(
                f"DELETE FROM staged_{layout.kind.name} WHERE sheet = ?", [len(self.sheets)]
            )
            self.connection.execute(
                "CREATE OR REPLACE TEMP TABLE staged_problems AS FROM staged_problems LIMIT ?",
                [problems_before],
            )

    def _stage_blocks(
        self, reader: ValueReader, screen: Screen, fingerprints: Fingerprints
    ) -> Conventions | None:
        conventions = None

        def screened(block: Block) -> tuple[pa.Table, list[Problem]]:
            nonlocal conventions
            columns, no_records = reader.columns(block)
            reader.survey(columns, block.lines)
            reader.reported.survey(block)
            conventions = conventions or reader.conventions
            parsed = reader.read(columns, conventions)
            accepted, problems = screen.sort(block, columns, parsed, no_records)
            if "reported" in reader.forms:
                order = conventions.reported_order
                parsed["reported"] = reader.reported.read(block, parsed, order, accepted, screen.tally)
            fingerprints.add(columns, parsed, block.lines, accepted)
            rows = pa.table({"line": block.lines} | {name: column.values for name, column in parsed.items()})
            if (attributes := reader.attributes(block, columns)) is not None:
                rows = rows.append_column("attributes", attributes)
            return rows if accepted.all() else rows.filter(accepted), problems

        # Splitting, screening and inserting each have a thread.
        with (
            closing(_one_ahead(screen.sheet.blocks(screen.layout.header.row))) as blocks,
            closing(_one_ahead(map(screened, blocks))) as results,
        ):
            for rows, problems in results:
                self._insert(f"staged_{screen.layout.kind.name}", rows, f", {len(self.sheets)} AS sheet")
                if problems:
                    columns = list(zip(*problems, strict=True))
                    self._insert("staged_problems", pa.table(columns, names=Problem._fields))
                self.progress(screen.tally.read + sum(sheet.tally.read for sheet in self.sheets))
        return conventions

    def _insert(self, table: str, arriving_rows: pa.Table, constants: str = "") -> None:
        # DuckDB finds the argument by its name. A registered table would stay in memory until the commit.
        self.connection.execute(f"INSERT INTO {table} BY NAME SELECT * {constants} FROM arriving_rows")

    def finish(self) -> StagedFile:
        for registry, head, layout in self.waiting_for_models:
            if not self.models:
                raise public_rosters.registry_without_models(registry.place)
            self._add_records(registry, head, layout)
        if not self.sheets:
            raise InputError(
                "\n".join(self.not_understood[:3] + self.file.warnings[:3])
                or f"{self.file.name} is empty. Export the records again.",
                Place(self.file.name),
            )
        self.warnings += about_mixed_cells(self.dates)
        self._check_totals_across_sheets()
        rosters = {n: (s.layout, s.tally) for n, s in enumerate(self.sheets) if s.layout.kind is UNITS}
        notes, warnings = settle_listings(self.connection, rosters, self.settings.today())
        self.notes += [f"{self.file.name}: {note}" for note in notes]
        self.warnings += [f"{self.file.name}: {warning}" for warning in warnings]
        for name in KINDS:
            self._settle_repeats(name)
            self.connection.execute(f"ALTER TABLE staged_{name} DROP COLUMN sheet")
        if any(sheet.layout.kind is FAA.kind for sheet in self.sheets):
            self.notes += withdraw_supplemented(self.connection, self.file.name)
            self.warnings += recoded_by_supplements(self.connection, self.file.name)
        for sheet in self.sheets:
            self.notes += sheet.tally.notes(sheet.place)
            self.warnings += sheet.tally.warnings(sheet.place)
        tallies = [sheet.tally for sheet in self.sheets]
        held = {sheet.layout.kind.name for sheet in self.sheets}
        return StagedFile(
            kinds=tuple(name for name in KINDS if name in held),
            rows_read=sum(tally.read for tally in tallies),
            rows_accepted=sum(tally.accepted for tally in tallies),
            rows_quarantined=sum(tally.quarantined for tally in tallies),
            rows_passed_over=sum(lines.count for tally in tallies for lines in tally.passed_over.values()),
            notes=tuple(self.file.notes + self.notes),
            warnings=tuple(self.file.warnings + self.warnings),
        )

    def _check_totals_across_sheets(self) -> None:
        """With a sheet for each month, no one sheet shows whether its totals rise."""
        sheets = {
            number: sheet
            for number, sheet in enumerate(self.sheets)
            if sheet.layout.kind is UTILISATION and sheet.layout.positions.keys() & TOTALS
        }
        if len(sheets) > 1:
            last, rows = sheets[max(sheets)], sum(sheet.tally.accepted for sheet in sheets.values())
            self.warnings += check_flown_or_total(
                self.connection, list(sheets), rows, last.layout, Place(self.file.name)
            )

    def _settle_repeats(self, kind: str) -> None:
        sheets = {number: sheet for number, sheet in enumerate(self.sheets) if sheet.layout.kind.name == kind}
        rows = sum(sheet.tally.accepted for sheet in sheets.values())
        lines = lines_that_may_repeat([sheet.fingerprints for sheet in sheets.values()], rows)
        if len(lines):
            parts = {number: sheet.part for number, sheet in sheets.items()}
            tallies = {number: sheet.tally for number, sheet in sheets.items()}
            settle_repeats(self.connection, KINDS[kind], lines, parts, tallies)


def _one_ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """Has the next item made on another core while this one is used."""
    with ThreadPoolExecutor(max_workers=1) as worker:
        coming = worker.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = worker.submit(next, items, None)
            yield item
