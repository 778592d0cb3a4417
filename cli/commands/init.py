from pathlib import Path
from typing import Annotated

import typer

from cli.output import say


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)]) -> None:
    """Make an empty workspace, with a commented case and templates for the records."""
    from tasks.starting import make_empty

    for path in make_empty(folder):
        say(f"Made {path}")
    say(
        f"\nNext: fill in the templates and put them in {folder / 'inbox'}, describe the defect in "
        f"{folder / 'cases' / 'my-case.toml'},\nthen run: fleetrisk run -w {folder}"
    )
