from pathlib import Path
from typing import Annotated

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption
from cli.output import print_rows, tell
from schemas.errors import InputError


def sql(
    query: Annotated[str, typer.Argument(help='One SELECT. "SHOW TABLES" lists the views.')],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the rows as .csv, .parquet or .xlsx."),
    ] = None,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Query the published copy of the warehouse, read-only."""
    import duckdb

    from tasks.publish.export import export
    from tasks.wording import counted
    from tasks.workspace.paths import Workspace
    from warehouse.published import open_published, run_query

    with open_published(Workspace.at(workspace).published) as connection:
        try:
            result = run_query(connection, query)
            if output:
                table = result.to_arrow_table()
                export(table, output)
                tell(f"Wrote {counted(table.num_rows, 'row')} to {output}.")
            else:
                print_rows(result.columns, result.fetchall(), output_format)
        except duckdb.Error as error:
            raise InputError(str(error)) from error
