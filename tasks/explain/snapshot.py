"""A case's facts as compressed bytes. Arrow's format is stable from one release to the next, and runs no code."""

import struct
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa

from tasks.evidence.coverage import Coverage
from tasks.evidence.facts import CaseFacts
from tasks.evidence.tables import Events, Units

_LENGTH = struct.Struct("<Q")
_Columns = dict[str, np.ndarray]


def pack(facts: CaseFacts) -> bytes:
    """The caveats are left out, since no figure depends on them."""
    units = _packed(facts.units.columns())
    coverage = [_coverage_columns(each) for each in (facts.gaps, facts.delays) if facts.gaps or facts.delays]
    later = [facts.events.columns(), *(table for tables in coverage for table in tables)]
    return _LENGTH.pack(len(units)) + units + b"".join(map(_packed, later))


def unpack(packed: bytes, as_of: date) -> CaseFacts:
    source, tables = pa.BufferReader(packed[_LENGTH.size :]), []
    while source.tell() < source.size():
        tables.append(pa.ipc.open_stream(source).read_all())
    units, events, *coverage = tables
    facts = CaseFacts(as_of, Units.from_arrow(units), Events.from_arrow(events))
    return (
        replace(facts, gaps=_coverage(*coverage[:2]), delays=_coverage(*coverage[2:])) if coverage else facts
    )


def _coverage_columns(coverage: Coverage) -> tuple[_Columns, _Columns]:
    ages = {str(day): coverage.ages[:, at] for at, day in enumerate(coverage.days)}
    return {"seen": coverage.seen}, {"unit_id": coverage.unit_id} | ages


def _coverage(periods: pa.Table, units: pa.Table) -> Coverage:
    if not len(periods):
        return Coverage()
    unit_id, *ages = (column.to_numpy() for column in units.columns)
    days = np.array(units.column_names[1:], np.int64)
    return Coverage(days, periods["seen"].to_numpy(), unit_id, np.column_stack(ages))


def _packed(columns: _Columns) -> bytes:
    table = pa.table(
        {
            name: pa.array(values, pa.string() if values.dtype == object else None)
            for name, values in columns.items()
        }
    )
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())
