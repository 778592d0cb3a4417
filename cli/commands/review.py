from pathlib import Path
from typing import Annotated

import typer

from cli.options import HERE, WorkspaceOption
from cli.output import say, warn


def review(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="The workbook to write.")
    ],
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help="Only this case's reports.")] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Write the reports that await a decision to a workbook. Fill it in, and put it in the inbox."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from tasks.publish.review import write_review
    from tasks.wording import counted
    from tasks.workspace.paths import Workspace

    reports, warnings = write_review(Workspace.at(workspace), case, output)
    say(
        f"Wrote {counted(reports, 'report')} to {output}. Fill in the yellow columns, and put it in the inbox."
    )
    for warning in warnings:
        warn(warning)
