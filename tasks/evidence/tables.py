"""The two tables of a case's facts. Days count from 1970, ages are on the case's clock, and NaN is "not on record".

Snapshots store them, so a new column needs a default: `critical: Mask = field(metadata={"default": False})`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from warehouse.arrays import ArrayTable, Floats, Integers, Mask, Texts

_COVARIATE = "covariate:"
GRAVE_LEVEL = 3

FAILURES = ("report", "found")
"""The kinds of event that are failures."""


@dataclass(frozen=True)
class Units(ArrayTable):
    unit_id: Texts
    retired: Mask
    """By the as-of date."""
    recorded_age: Floats
    """Its flying on record."""
    entry: Floats
    """Its age at `records_from`."""
    age: Floats
    """Projected to the as-of date."""
    per_month: Floats
    hours_per_cycle: Floats
    covariates: Mapping[str, Texts]
    """The attributes that the case's modes name. Each is a column `covariate:NAME`."""
    in_service: Floats = field(metadata={"default": np.nan})
    """The day of its entry into service."""
    aircraft: Texts = field(metadata={"default": None})
    """The one that carries it today, if that is known."""
    is_spare: Mask = field(metadata={"default": False})
    """It is off wing. Its rate is the one at which it would fly."""

    def columns(self) -> dict[str, NDArray[Any]]:
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "covariates"}
        return plain | {_COVARIATE + name: values for name, values in self.covariates.items()}

    @classmethod
    def _from_arrays(cls, columns: dict[str, Any]) -> Self:
        plain = {name: values for name, values in columns.items() if not name.startswith(_COVARIATE)}
        covariates = {name.removeprefix(_COVARIATE): columns[name] for name in columns if name not in plain}
        return cls(**plain, covariates=covariates)


@dataclass(frozen=True)
class Events(ArrayTable):
    """Reports, inspections, actions and maintenance."""

    mode: Texts
    unit_id: Texts
    kind: Texts
    """report, found, clear, renewed, modified, terminated or shop_visit."""
    day: Integers
    age: Floats
    report_id: Texts = field(metadata={"default": None})
    hazard_level: Floats = field(metadata={"default": np.nan})
    critical: Mask = field(metadata={"default": False})
    """True for a report that matches its mode's `critical`."""
    is_maintenance: Mask = field(metadata={"default": False})
    is_unplaced: Mask = field(metadata={"default": False})
    """True for a report that does not say which unit failed. The likeliest stands in, and stays at risk."""

    @property
    def is_fracture(self) -> Mask:
        """The part broke in service, and was no crack found early."""
        return self.critical | (self.hazard_level >= GRAVE_LEVEL)


def among(ids: Texts, wanted: Iterable[object]) -> Mask:
    """Like `np.isin`, which compares every pair of objects."""
    return np.fromiter(map(set(wanted).__contains__, ids.tolist()), bool, len(ids))


def places_in(ids: Texts, wanted: Texts) -> NDArray[np.intp]:
    place_of = dict(zip(ids.tolist(), count()))
    return np.fromiter(map(place_of.__getitem__, wanted.tolist()), np.intp, len(wanted))
