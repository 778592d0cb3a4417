"""Units' attributes as numbers for a proportional-hazards fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetrisk.life.weibull import Floats
from schemas.errors import InputError
from tasks.evidence.tables import Units
from tasks.ingest.indicators import indicators
from tasks.wording import some_of


def covariate_columns(units: Units, names: Sequence[str]) -> tuple[tuple[str, ...], Floats]:
    """A number stays as it is. Text gets a 0/1 column for each value but the most frequent."""
    ids = units.unit_id
    columns: dict[str, Floats] = {}
    for name in names:
        values = units.covariates[name]
        if (is_blank := pd.isna(values)).any():
            raise InputError.at_key(
                "life.covariates",
                f'"{name}" is blank for {some_of(ids[is_blank])}. '
                "Complete the roster, or remove the covariate.",
            )
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        if np.isfinite(numbers).all():
            columns[name] = numbers
        else:
            columns |= indicators(name, values, "life.covariates").columns
    return tuple(columns), np.array(list(columns.values())).reshape(len(columns), len(ids)).T
