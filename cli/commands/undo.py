from typing import Annotated

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption
from cli.output import print_rows, say, warn


def undo(
    load_id: Annotated[int, typer.Argument(help='The load\'s number, from `fleetrisk sql "FROM loads"`.')],
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Withdraw a file that was loaded by mistake. The versions that it replaced count again."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from tasks.revisit.undo import undo_load
    from tasks.wording import counted
    from tasks.workspace.paths import Workspace

    space = Workspace.at(workspace)
    undone = undo_load(space, load_id)
    file, kept = undone.load.file, undone.load.archived_as
    if output_format is Format.table:
        say(
            f"Undid load {load_id} ({file}): {counted(undone.withdrawn, 'record')} withdrawn, and "
            f"{undone.restored:,} back to another file's version. The file is kept as {kept}."
        )
    else:
        row = (load_id, file, undone.withdrawn, undone.restored, kept)
        print_rows(("load_id", "file", "withdrawn", "restored", "archived_as"), [row], output_format)
    for warning in undone.warnings:
        warn(warning)
