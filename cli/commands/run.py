from pathlib import Path
from typing import Annotated

import typer

from cli.options import HERE, AsOfOption, FailOnFlagOption, Format, FormatOption, WorkspaceOption


def run(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Records to take in besides the inbox. They are copied.", exists=True, dir_okay=False
        ),
    ] = None,
    as_of: AsOfOption = None,
    case: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Assess only this case. May be repeated.")
    ] = None,
    fail_on_flag: FailOnFlagOption = False,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
    snapshot: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="FILE is all of this source: withdraw what it now lacks."),
    ] = None,
    confirm: Annotated[
        list[int] | None,
        typer.Option(metavar="LOAD_ID", help="Let a held snapshot withdraw. May be repeated."),
    ] = None,
) -> None:
    """Take in new records, refit, assess every case and move its flags."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from cli.case_status import show_status
    from cli.running import prefect_for
    from tasks.ingest.snapshots import origin_of_given, require_held
    from tasks.publish.notices.failures import notify_on_failure
    from tasks.workspace.case_files import require_cases
    from tasks.workspace.paths import Workspace
    from tasks.workspace.run import date_to_assess

    space = Workspace.at(workspace)
    # Wrong usage is refused before the wait for Prefect.
    with notify_on_failure(space):
        date_to_assess(as_of, space.settings())
    require_cases(space, case or ())
    origin_of_given(snapshot, len(files or ()))
    require_held(space, confirm or ())
    with prefect_for(space):
        from flows.assess_workspace import assess_workspace

        summary = assess_workspace(
            str(space.root),
            [str(file.resolve()) for file in files or ()],
            as_of,
            case,
            snapshot=snapshot,
            confirm=confirm,
        )
    status = show_status(space, output_format, case or ())
    if not summary.is_whole or (fail_on_flag and status.faults):
        raise typer.Exit(1)
    if fail_on_flag and status.has_unacknowledged_flag:
        raise typer.Exit(3)
