import typer

from cli.options import HERE, FailOnFlagOption, Format, FormatOption, WorkspaceOption


def status(
    fail_on_flag: FailOnFlagOption = False,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Show each case's level, its open flags and what to distrust."""
    from cli.case_status import show_status
    from tasks.workspace.paths import Workspace

    found = show_status(Workspace.at(workspace), output_format)
    # A script that gates on flags must not take a case whose risk is not known for a safe one.
    if fail_on_flag and found.has_error:
        raise typer.Exit(1)
    if fail_on_flag and found.has_unacknowledged_flag:
        raise typer.Exit(3)
    if fail_on_flag and found.is_outdated:
        raise typer.Exit(1)
