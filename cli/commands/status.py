import typer

from cli.options import HERE, FailOnFlagOption, Format, FormatOption, WorkspaceOption


def status(
    fail_on_flag: FailOnFlagOption = False,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Show each case's level, its open flags and what to distrust."""
    from cli.standing import has_unacknowledged_flag, show_standing
    from tasks.workspace import Workspace

    cases = show_standing(Workspace.at(workspace), output_format)
    # A script that gates on flags must not take a case that could not be assessed for a safe one.
    if fail_on_flag and any(case["error"] for case in cases):
        raise typer.Exit(1)
    if fail_on_flag and has_unacknowledged_flag(cases):
        raise typer.Exit(3)
