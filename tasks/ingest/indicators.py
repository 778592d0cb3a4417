"""A covariate of words as 0/1 columns, for a proportional-hazards fit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fleetrisk.life.table import MAX_COVARIATES
from fleetrisk.life.weibull import Floats
from schemas.errors import InputError, Place


class Indicators(NamedTuple):
    columns: dict[str, Floats]
    reference: str
    """The value that the others' hazards are relative to."""


def indicators(name: str, cells: Iterable[str], place: Place | str, counts: Floats | float = 1) -> Indicators:
    """A column `name=value` for each value, ignoring case, but the one that most units have."""
    place = Place(key=place) if isinstance(place, str) else place
    spelt = list(cells)
    values = np.array([cell.casefold() for cell in spelt], dtype=object)
    spelling = dict(zip(values[::-1], spelt[::-1], strict=True))
    if len(spelling) == 1:
        raise InputError.at(place, f'covariate "{name}" is constant. Leave it out.')
    if len(spelling) > MAX_COVARIATES:
        raise InputError.at(place, f'covariate "{name}" has over {MAX_COVARIATES} values. Group them.')
    columns = {spelling[value]: (values == value).astype(float) for value in sorted(spelling)}
    reference = max(columns, key=lambda value: (columns[value] * counts).sum())
    del columns[reference]
    return Indicators({f"{name}={value}": column for value, column in columns.items()}, reference)
