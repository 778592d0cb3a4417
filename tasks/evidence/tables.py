"""Tables as dicts of arrays. A night makes thousands of small ones, and a DataFrame costs more than its sums."""

from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warehouse.ages import Arrays

Mask = NDArray[np.bool_]


def taken(table: Arrays, rows: Any) -> Arrays:
    return {name: values[rows] for name, values in table.items()}


def stacked(*tables: Arrays) -> Arrays:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def differing(one: NDArray[Any], other: NDArray[Any]) -> Mask:
    """NaN does not differ from NaN."""
    return (one != other) & ~(np.isnan(one) & np.isnan(other)) if one.dtype.kind == "f" else one != other


def are_same(one: Arrays, other: Arrays) -> bool:
    return one.keys() == other.keys() and all(
        len(values) == len(other[name]) and not differing(values, other[name]).any()
        for name, values in one.items()
    )


def among(ids: NDArray[np.object_], wanted: Iterable[object]) -> Mask:
    """Like `np.isin`, which compares every pair of objects."""
    return np.fromiter(map(set(wanted).__contains__, ids.tolist()), bool, len(ids))


def places_in(ids: NDArray[np.object_], wanted: NDArray[np.object_]) -> NDArray[np.intp]:
    place_of = dict(zip(ids.tolist(), count()))
    return np.fromiter(map(place_of.__getitem__, wanted.tolist()), np.intp, len(wanted))
