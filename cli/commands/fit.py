"""`fleetrisk fit`"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption
from cli.output import print_json, print_rows, tell, warn
from schemas.errors import InputError, UsageError

if TYPE_CHECKING:
    from tasks.assess.life.table_fit import FittedTable

_BOUNDS = 0.95


def fit(
    file: Annotated[
        Path, typer.Argument(help="A life table: time and status, or lower and upper.", metavar="FILE")
    ],
    shape: Annotated[
        float | None, typer.Option(help="Take the shape as known (Weibayes).", metavar="B")
    ] = None,
    covariates: Annotated[str, typer.Option(help="Columns that multiply the hazard.", metavar="A,B")] = "",
    forecast: Annotated[
        float | None,
        typer.Option(help="Predict the failures while each survivor ages by this much.", metavar="SPAN"),
    ] = None,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Fit a Weibull life to a life table. Needs no workspace, and stores nothing."""
    from fleetrisk.life.solver import MAX_SHAPE, MIN_SHAPE
    from fleetrisk.life.table import OLDEST
    from tasks.assess.life.table_fit import fit_file

    if shape is not None and not MIN_SHAPE <= shape <= MAX_SHAPE:
        raise UsageError(f"--shape must be from {MIN_SHAPE:g} to {MAX_SHAPE:g}, such as 4 for aluminium.")
    if forecast is not None and not 0 < forecast <= OLDEST:
        raise UsageError("--forecast must be a number above zero, in the table's unit of age.")
    names = [name.strip() for name in covariates.split(",") if name.strip()]
    result = fit_file(file, shape, names, forecast, _decimal_mark(workspace))
    for note in result.notes:
        tell(note)
    for warning in result.warnings:
        warn(warning)
    if output_format is Format.json:
        print_json(_document(result))
    else:
        print_rows(
            ("quantity", "value", "lower", "upper", "confidence"), _rows(_document(result)), output_format
        )


def _decimal_mark(workspace: Path) -> str | None:
    from tasks.workspace.paths import Workspace

    try:
        return Workspace(workspace).settings().decimal_mark
    except InputError:
        return None


def _document(result: "FittedTable") -> dict[str, Any]:
    from fleetrisk.life.draws import CONFIDENCE

    fitted = result.fitted
    return {
        "method": "weibayes" if fitted.shape_assumed else "mle",
        "units": round(result.units),
        "failures": round(fitted.failures),
        "survivors": round(result.survivors),
        "intervals": round(result.intervals),
        "shape": fitted.shape,
        "scale": fitted.scale,
        "scale_at": result.scale_at,
        "loglik": fitted.loglik,
        "shape_bounds": fitted.shape_bounds(_BOUNDS),
        "scale_bounds": fitted.scale_bounds(_BOUNDS),
        "coefficients": fitted.coefficients,
        "coefficient_bounds": fitted.coefficient_bounds(_BOUNDS),
        "forecast": result.forecast and asdict(result.forecast) | {"confidence": CONFIDENCE},
        "warnings": result.warnings,
    }


def _rows(document: dict[str, Any]) -> list[tuple[Any, ...]]:
    def row(quantity: str, value: float, bounds: tuple[float, float] | None = None) -> tuple[Any, ...]:
        return (quantity, value, *bounds, _BOUNDS) if bounds else (quantity, value, None, None, None)

    rows = [
        row(key, document[key], document.get(f"{key}_bounds"))
        for key in ("units", "failures", "shape", "scale", "loglik")
    ]
    for name, value in document["coefficients"].items():
        rows.append(row(f"coefficient of {name}", value, document["coefficient_bounds"][name]))
    if forecast := document["forecast"]:
        rows.append(("forecast failures", *forecast.values()))
    return rows + [row(f"scale is at {name}", value) for name, value in document["scale_at"].items() if value]
