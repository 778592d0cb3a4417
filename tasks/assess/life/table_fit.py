"""A life table from a file, fitted."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fleetrisk.life import LifeDataError, LifeFit, NoFitError, Prediction, fit
from fleetrisk.life.weibull import LOG_SCALE_LIMIT, Floats
from schemas.errors import InputError
from schemas.life_table import column_named
from tasks.assess.life import diagnostics
from tasks.caveats import in_order
from tasks.ingest.life_table import LifeFile
from tasks.ingest.readers import read_text_table
from tasks.wording import counted

_CALENDAR_YEARS = (1900, 2200)


@dataclass(frozen=True)
class FittedTable:
    fitted: LifeFit
    units: float
    survivors: float
    intervals: float
    """The failures whose ages are known only within bounds."""
    scale_at: dict[str, float]
    """The covariates of the unit whose scale is the fit's."""
    forecast: Prediction | None
    notes: list[str]
    warnings: list[str]


def fit_file(
    path: Path,
    shape: float | None,
    covariates: Sequence[str],
    span: float | None,
    decimal_mark: str | None = None,
) -> FittedTable:
    text = read_text_table(path, is_known=lambda cell: bool(column_named(cell)), decimal_mark=decimal_mark)
    table = LifeFile(text, covariates)
    lives = table.lives
    fitted, scale_at = _fit_at_a_useful_origin(table, shape)
    survived = np.isinf(lives.upper)
    survivors = float(lives.count[survived].sum())
    intervals = float(lives.count[~survived & (lives.lower < lives.upper)].sum())
    units = lives.units or float(lives.count.sum())
    notes = [
        *table.notes,
        f"{text.name}: read as {counted(round(units), 'unit')}, with {counted(round(fitted.failures), 'failure')} "
        f"({round(intervals):,} in intervals) and {counted(round(survivors), 'survivor')}.",
    ]
    if any(scale_at.values()):
        unit = ", ".join(f"{name} = {value:g}" for name, value in scale_at.items())
        notes.append(f"The scale is that of a unit with {unit}.")
    reach = lives.lower[survived].max(initial=-np.inf) + span if span else 0
    warnings = [
        *table.warnings,
        *([diagnostics.of_assumed_shapes([fitted.shape])] if fitted.shape_assumed else []),
        *(each.message for each in in_order(diagnostics.of_fit(fitted, fitted, reach))),
    ]
    if span and lives.units:
        warnings.append("The forecast counts each survivor's next failure only, though failures here repeat.")
    forecast = fitted.forecast(span) if span else None
    return FittedTable(fitted, units, survivors, intervals, scale_at, forecast, notes, warnings)


def _fit_at_a_useful_origin(table: LifeFile, shape: float | None) -> tuple[LifeFit, dict[str, float]]:
    """Covariates count from zero, unless they are calendar years or the scale there is beyond any number."""
    columns = table.covariates()
    first, last = _CALENDAR_YEARS
    origin = {
        name: float(math.floor(values.mean() + 0.5)) if ((values >= first) & (values <= last)).all() else 0.0
        for name, values in columns.items()
        if len(values)
    }
    fitted = _fit(table, shape, columns, origin)
    if columns and not math.exp(-LOG_SCALE_LIMIT / 2) < fitted.scale < math.exp(LOG_SCALE_LIMIT / 2):
        origin = {name: float(np.quantile(values, 0.5, method="higher")) for name, values in columns.items()}
        fitted = _fit(table, shape, columns, origin)
    return fitted, origin


def _fit(
    table: LifeFile, shape: float | None, columns: Mapping[str, Floats], origin: Mapping[str, float]
) -> LifeFit:
    lives = table.lives
    covariates = {name: columns[name] - value for name, value in origin.items()}
    try:
        return fit(lives.lower, lives.upper, lives.entry, lives.count, shape, covariates=covariates)
    except LifeDataError as error:
        raise InputError.at(table.place(error.row, error.column), error.reason) from None
    except NoFitError as error:
        remedy = " Use Weibayes: add --shape with a shape from experience of like parts."
        raise InputError.at(table.place(), error.explanation + remedy * error.shape_would_help) from None
