"""Units' attributes as numbers for a proportional-hazards fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.errors import InputError
from tasks.evidence.facts import COVARIATE
from tasks.evidence.model import Floats
from tasks.wording import some_of

_MOST_VALUES = 30


def covariate_columns(units: pd.DataFrame, names: Sequence[str]) -> tuple[tuple[str, ...], Floats]:
    """A number stays as it is. Text gets a 0/1 column for each value but the most frequent."""
    columns: dict[str, Floats] = {}
    for name in names:
        values = units[COVARIATE + name]
        if values.isna().any():
            raise InputError(
                f'life.covariates: "{name}" is blank for {some_of(units.index[values.isna()])}. '
                "Complete the roster, or remove the covariate."
            )
        numbers = pd.to_numeric(values, errors="coerce").to_numpy(float)
        if np.isfinite(numbers).all():
            columns[name] = numbers
            continue
        _, first, which, uses = np.unique(
            values.str.casefold().to_numpy(str), return_index=True, return_inverse=True, return_counts=True
        )
        if not 1 < len(uses) <= _MOST_VALUES:
            problem = "is the same for every unit" if len(uses) == 1 else f"has over {_MOST_VALUES} values"
            raise InputError(f'life.covariates: "{name}" {problem}. Remove it, or group the units otherwise.')
        for value in np.delete(np.arange(len(uses)), uses.argmax()):
            columns[f"{name}={values.iloc[first[value]]}"] = (which == value).astype(float)
    return tuple(columns), np.array(list(columns.values())).reshape(len(columns), len(units)).T
