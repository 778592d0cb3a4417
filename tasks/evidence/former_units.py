"""Units that failed in the fleet and have left it since, as when a repair brings the modification with it."""

import numpy as np

from schemas.case import Fleet
from schemas.filter import Filter
from tasks.evidence.filters import column_key
from tasks.evidence.records import Records
from warehouse.arrays import Integers, Mask

_FIXED_COLUMNS = ("model", "unitid", "serial", "inservice")
_FEWEST_TO_TELL = 3


def could_have_matched(where: Filter, records: Records) -> Mask:
    """The units outside the fleet only by columns that can change."""
    fixed = {name: patterns for name, patterns in where.items() if column_key(name) in _FIXED_COLUMNS}
    return records.unit_columns.matching(fixed) & ~records.unit_columns.matching(where)


def left_after_failing(fleet: Fleet, records: Records, failures: Mask) -> dict[int, int]:
    """The day of the last of `failures`, among the reports, of each such unit.

    An earlier roster had it in the fleet, or it has a value that only units that failed have.
    """
    columns, unit = records.unit_columns, records.reports.unit
    is_near = could_have_matched(fleet.where, records)
    failures = failures & (unit >= 0) & is_near[unit]
    if not failures.any():
        return {}
    has_failed = np.isin(np.arange(len(is_near)), unit[failures])
    has_left = np.isin(np.arange(len(is_near)), records.formerly_matching(fleet.where))
    for name in fleet.where:
        others = {other: patterns for other, patterns in fleet.where.items() if other != name}
        apart: Integers = np.flatnonzero(is_near & columns.matching(others))
        _, value, uses = np.unique(
            columns.values(name)[apart].astype(str), return_inverse=True, return_counts=True
        )
        marks_failure = (np.bincount(value, has_failed[apart]) == uses) & (uses >= _FEWEST_TO_TELL)
        has_left[apart[marks_failure[value]]] = True
    failures &= has_left[unit]
    return dict(sorted(zip(unit[failures].tolist(), records.reports.day[failures].tolist(), strict=True)))
