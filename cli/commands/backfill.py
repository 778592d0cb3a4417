from datetime import date
from enum import StrEnum
from typing import Annotated

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption, date_option
from cli.output import print_rows, warn


class Every(StrEnum):
    day = "day"
    week = "week"
    month = "month"


def backfill(
    start: Annotated[date, date_option("--from", "The first date.")],
    end: Annotated[date | None, date_option("--to", "The last date.  [default: today]")] = None,
    every: Annotated[
        Every, typer.Option(help="The step. From a month's end, months stay on their ends.")
    ] = Every.month,
    case: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Assess only this case. May be repeated.")
    ] = None,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Assess past dates, on today's records and case files. Moves no flag."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from cli.running import prefect_for
    from tasks.publish.outdated import outdated_warnings
    from tasks.revisit.backfill_dates import backfill_dates
    from tasks.workspace.case_files import require_cases
    from tasks.workspace.paths import Workspace
    from warehouse.published import open_published

    space = Workspace.at(workspace)
    settings = space.settings()
    end = end or settings.today()
    # Wrong usage is refused before the wait for Prefect.
    backfill_dates(start, end, every.value, settings)
    require_cases(space, case or ())
    with prefect_for(space):
        from flows.backfill import backfill as backfill_flow

        runs = backfill_flow(str(space.root), start, end, every.value, case)
    rows = [(run.run_id, run.as_of, *level) for run in runs for level in run.levels.items()]
    print_rows(("run_id", "as_of", "case_id", "level"), rows, output_format)
    with open_published(space.published) as connection:
        for warning in outdated_warnings(connection):
            warn(warning)
    if not all(run.is_whole for run in runs):
        raise typer.Exit(1)
