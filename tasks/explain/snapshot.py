"""A case's facts as compressed bytes. Arrow's format is stable from one release to the next, and runs no code."""

import struct
from datetime import date

import pyarrow as pa

from tasks.evidence.facts import CaseFacts
from warehouse.ages import Arrays

_LENGTH = struct.Struct("<Q")


def pack(facts: CaseFacts) -> bytes:
    """The warnings are left out, since no figure depends on them."""
    units = _packed(facts.units)
    return _LENGTH.pack(len(units)) + units + _packed(facts.events)


def unpack(packed: bytes, as_of: date) -> CaseFacts:
    end = _LENGTH.size + _LENGTH.unpack_from(packed)[0]
    units = _unpacked(packed[_LENGTH.size : end])
    return CaseFacts(as_of, units, _unpacked(packed[end:]), ())


def _packed(columns: Arrays) -> bytes:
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


def _unpacked(packed: bytes) -> Arrays:
    table = pa.ipc.open_stream(packed).read_all()
    return {name: table[name].to_numpy() for name in table.column_names}
