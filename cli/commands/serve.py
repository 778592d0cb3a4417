from typing import Annotated

import typer

from cli.options import HERE, WorkspaceOption


def serve(
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", help="For Prefect's server and UI; 0 takes a free one."),
    ] = 4200,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Run every night and on each new file, with Prefect's UI on this machine, until stopped."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from cli.logs import show_logs, show_times
    from flows.hosting.serve_startup import serve_workspace
    from tasks.workspace.paths import Workspace

    show_times()
    serve_workspace(Workspace.at(workspace), port, after_import=show_logs)
