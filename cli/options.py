"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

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
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the results.")]
