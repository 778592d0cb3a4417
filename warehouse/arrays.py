"""Tables as frozen dataclasses of arrays. A night makes thousands, and a DataFrame costs more than its sums."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Texts = NDArray[np.object_]


@dataclass(frozen=True)
class ArrayTable:
    """Each field is a column, and all are of one length."""

    @classmethod
    def of(cls, **columns: Any) -> Self:
        """A single value stands for a column of it, and at least one column must be an array.

        A column that is not given, as in an older release's snapshot, takes the "default" of its metadata.
        """
        rows = next(len(values) for values in columns.values() if isinstance(values, np.ndarray))
        defaults = {each.name: each.metadata["default"] for each in fields(cls) if "default" in each.metadata}
        return cls._from_arrays({name: _filled(given, rows) for name, given in (defaults | columns).items()})

    @classmethod
    def from_arrow(cls, table: pa.Table) -> Self:
        """NULL numbers become NaN."""
        return cls.of(**{name: table[name].to_numpy() for name in table.column_names})

    @classmethod
    def from_query(cls, connection: DuckDBPyConnection, query: str, *parameters: Any) -> Self:
        return cls.from_arrow(connection.sql(query, params=parameters).to_arrow_table())

    @classmethod
    def stacked(cls, *tables: Self) -> Self:
        parts = [table.columns() for table in tables]
        return cls._from_arrays({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    @classmethod
    def _from_arrays(cls, columns: dict[str, Any]) -> Self:
        return cls(**columns)

    def columns(self) -> dict[str, NDArray[Any]]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, rows: NDArray[Any] | slice) -> Self:
        return self._from_arrays({name: values[rows] for name, values in self.columns().items()})

    def same_as(self, other: Self) -> bool:
        own, theirs = self.columns(), other.columns()
        if own.keys() != theirs.keys() or len(self) != len(other):
            return False
        return not any(differing(values, theirs[name]).any() for name, values in own.items())


def differing(one: NDArray[Any], other: NDArray[Any]) -> Mask:
    """NaN does not differ from NaN, nor NaT from NaT."""
    return (one != other) & ~(np.isnan(one) & np.isnan(other)) if one.dtype.kind in "fM" else one != other


def _filled(given: Any, rows: int) -> NDArray[Any]:
    if isinstance(given, np.ndarray):
        return given
    return np.full(rows, given, object if isinstance(given, str) else None)
