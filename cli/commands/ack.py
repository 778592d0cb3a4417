from typing import Annotated

import typer

from cli.options import HERE, WorkspaceOption
from cli.output import say


def ack(
    flag: Annotated[int, typer.Argument(metavar="FLAG", help="The flag's number, as `status` shows it.")],
    note: Annotated[str, typer.Option(metavar="TEXT", help="Who has seen it, and what is being done.")],
    workspace: WorkspaceOption = HERE,
) -> None:
    """Acknowledge an open flag. It stays open, but passes --fail-on-flag until it escalates."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from dataclasses import asdict

    from tasks.revisit.acknowledge import acknowledge
    from tasks.wording import figure_name
    from tasks.workspace.paths import Workspace

    # A shell in another encoding may pass bytes that are not text.
    done = acknowledge(Workspace.at(workspace), flag, note.encode(errors="replace").decode())
    say(f"Flag {flag} is acknowledged at {done.level}: {done.case_id}, {figure_name(asdict(done))}.")
