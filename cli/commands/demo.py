from pathlib import Path
from typing import Annotated

import typer

from cli.options import Format, FormatOption
from cli.output import tell


def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)] = Path("fleetrisk-demo"),
    output_format: FormatOption = Format.table,
) -> None:
    """Make a workspace with the published examples, run it and show the flags."""
    from cli.running import prefect_for
    from cli.standing import show_standing
    from tasks.starting import DEMO_DATE, make_demo

    space = make_demo(folder)
    with prefect_for(space):
        from flows.assess_workspace import assess_workspace

        summary = assess_workspace(str(space.root), as_of=DEMO_DATE)
    show_standing(space, output_format)
    tell(f"Try: fleetrisk sql -w {folder} \"FROM current_risk WHERE level <> 'acceptable'\"")
    if not summary.is_whole:
        raise typer.Exit(1)
