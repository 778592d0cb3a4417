"""A case's facts as compressed bytes. Arrow's format is stable from one release to the next, and runs no code."""

import struct
from datetime import date

import pyarrow as pa

from tasks.evidence.facts import CaseFacts
from tasks.evidence.tables import Events, Units
from warehouse.arrays import ArrayTable

_LENGTH = struct.Struct("<Q")


def pack(facts: CaseFacts) -> bytes:
    """The caveats are left out, since no figure depends on them."""
    units = _packed(facts.units)
    return _LENGTH.pack(len(units)) + units + _packed(facts.events)


def unpack(packed: bytes, as_of: date) -> CaseFacts:
    end = _LENGTH.size + _LENGTH.unpack_from(packed)[0]
    units, events = _unpacked(packed[_LENGTH.size : end]), _unpacked(packed[end:])
    return CaseFacts(as_of, Units.from_arrow(units), Events.from_arrow(events))


def _packed(rows: ArrayTable) -> bytes:
    table = pa.table(
        {
            name: pa.array(values, pa.string() if values.dtype == object else None)
            for name, values in rows.columns().items()
        }
    )
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def _unpacked(packed: bytes) -> pa.Table:
    return pa.ipc.open_stream(packed).read_all()
