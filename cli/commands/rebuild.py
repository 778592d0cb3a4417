import typer

from cli.options import HERE, WorkspaceOption
from cli.output import say, warn


def rebuild(workspace: WorkspaceOption = HERE) -> None:
    """Make the warehouse again from journal/ and archive/. Any earlier copies are set aside."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from tasks.revisit.rebuild import rebuild_warehouse
    from tasks.wording import counted
    from tasks.workspace.paths import Workspace

    rebuilt = rebuild_warehouse(Workspace.at(workspace))
    say(f"Rebuilt the warehouse, with {counted(rebuilt.runs, 'run')} and {counted(rebuilt.loads, 'load')}.")
    if rebuilt.set_aside_in:
        say(f"The earlier copies are in {rebuilt.set_aside_in}.")
    for shortfall in rebuilt.shortfalls:
        warn(shortfall)
    if rebuilt.shortfalls:
        raise typer.Exit(1)
