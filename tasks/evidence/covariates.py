"""Units' attributes as numbers for a proportional-hazards fit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetrisk.life.weibull import Floats
from schemas.errors import InputError
from tasks.caveats import caveat_kind
from tasks.evidence.tables import Units
from tasks.ingest.indicators import indicators
from tasks.wording import some_of
from warehouse.arrays import Mask, Texts

DELIVERY_COVARIATE_GUESSED = caveat_kind(
    "delivery_covariate_guessed",
    may_understate=True,
    meaning="A unit still to be delivered has a covariate that is blank, or that no unit in service has.",
    sentence="still to be delivered, with a covariate that is blank or that no unit in service has: {subjects}. "
    "They take the fleet's most frequent value: complete the roster.",
)


def with_usual_covariates(units: Units, names: Sequence[str], is_to_come: Mask) -> tuple[Units, Texts]:
    """No fit can tell the effect of a value that only deliveries have. Also gives the ids of those changed."""
    covariates, is_changed = dict(units.covariates), np.zeros(len(is_to_come), bool)
    for name in names if is_to_come.any() else ():
        values = units.covariates[name]
        in_service = Counter(filter(None, values[~is_to_come]))
        is_number = np.isfinite(pd.to_numeric(values, errors="coerce").astype(float))
        known = {value.casefold() for value in in_service}
        is_seen = np.array([bool(value) and value.casefold() in known for value in values])
        is_unknown = is_to_come & ~(is_number if is_number[~is_to_come].all() else is_seen)
        covariates[name] = np.where(
            is_unknown, max(in_service, key=in_service.__getitem__, default=""), values
        )
        is_changed |= is_unknown
    return replace(units, covariates=covariates), units.unit_id[is_changed]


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
