"""Options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


HERE = Path()

WorkspaceOption = Annotated[
    Path,
    typer.Option(
        "--workspace", "-w", envvar="FLEETRISK_WORKSPACE", help="The workspace folder.", metavar="DIR"
    ),
]
# FLEETRISK_WORKSPACE names a workspace in use, which is no place for examples or templates.
NewWorkspaceArgument = Annotated[Path | None, typer.Argument(metavar="DIR", file_okay=False)]
NewWorkspaceOption = Annotated[
    Path | None, typer.Option("--workspace", "-w", help="The same as DIR.", metavar="DIR", file_okay=False)
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the results.")]
FailOnFlagOption = Annotated[
    bool, typer.Option("--fail-on-flag", help="Exit with 3 if a flag is open and not yet acknowledged.")
]


def folder_to_make(argument: Path | None, option: Path | None, default: Path | None = None) -> Path:
    folder = argument or option or default
    if folder is None or (option and option != folder):
        raise typer.BadParameter("Name one folder, as DIR or with --workspace.")
    return folder


def _parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a date. Write it as 2025-06-30.') from None


def date_option(name: str, description: str) -> Any:
    return typer.Option(name, parser=_parse_date, metavar="DATE", help=description)


AsOfOption = Annotated[date | None, date_option("--as-of", "The date to assess.  [default: today]")]
