"""A life table from a file, fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fleetrisk.life import LifeDataError, LifeFit, NoFitError, Prediction, fit
from schemas.errors import InputError
from schemas.life_table import COLUMN_BY_NAME
from tasks.assess.life import diagnostics
from tasks.caveats import in_order
from tasks.ingest.life_table import LifeFile
from tasks.ingest.readers import read_text_table


@dataclass(frozen=True)
class FittedTable:
    fitted: LifeFit
    units: float
    forecast: Prediction | None
    notes: list[str]
    warnings: list[str]


def fit_file(path: Path, shape: float | None, covariates: Sequence[str], span: float | None) -> FittedTable:
    table = LifeFile(read_text_table(path, known=COLUMN_BY_NAME), covariates)
    lower, upper = table.ages()
    count = table.counts()
    try:
        fitted = fit(lower, upper, table.entries(), count, shape, covariates=table.covariates())
    except LifeDataError as error:
        raise InputError.at(table.place(error.row, error.column), error.reason) from None
    except NoFitError as error:
        remedy = " Use Weibayes: add --shape with a shape from experience of like parts."
        raise InputError.at(table.place(), error.explanation + remedy * error.shape_would_help) from None
    reach = lower[np.isinf(upper)].max(initial=-np.inf) + span if span else 0
    assumed = [diagnostics.of_assumed_shapes([fitted.shape])] if fitted.shape_assumed else []
    warnings = (
        table.warnings
        + assumed
        + [each.message for each in in_order(diagnostics.of_fit(fitted, fitted, reach))]
    )
    return FittedTable(
        fitted, float(count.sum()), fitted.forecast(span) if span else None, table.notes, warnings
    )
