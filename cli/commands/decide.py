from typing import Annotated

import typer

from cli.options import HERE, WorkspaceOption
from cli.output import say, warn
from schemas.errors import UsageError

_NO_CASE = "-"


def decide(
    case: Annotated[
        str, typer.Argument(metavar="CASE", help="The case, or - to dismiss, or to grade for all.")
    ],
    reports: Annotated[list[str], typer.Argument(metavar="REPORT...", help="The reports' ids.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who decides.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    include: Annotated[bool, typer.Option("--include", help="Count them, whatever the filters say.")] = False,
    exclude: Annotated[
        bool, typer.Option("--exclude", help="Leave them out, whatever the filters say.")
    ] = False,
    reviewed: Annotated[
        bool, typer.Option("--reviewed", help="They were read, and stay as they are.")
    ] = False,
    dismiss: Annotated[bool, typer.Option("--dismiss", help="They need no case.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take back what was decided of them.")] = False,
    level: Annotated[int | None, typer.Option(min=1, max=5, metavar="N", help="Their hazard level.")] = None,
    mode: Annotated[
        str | None, typer.Option(metavar="NAME", help="The mode, if the case has several.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Include, exclude or grade reports. The decision outlives any reload of them."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from tasks.revisit.decide import Verdict, record_decisions
    from tasks.wording import counted
    from tasks.workspace.paths import Workspace

    words = {"include": include, "exclude": exclude, "reviewed": reviewed, "dismiss": dismiss}
    chosen = [word for word, is_given in words.items() if is_given]
    if len(chosen) > 1 or withdraw == bool(chosen or level):
        raise UsageError(
            "Give one of --include, --exclude, --reviewed and --dismiss, or --level, or --withdraw alone."
        )
    verdict = Verdict(
        None if case == _NO_CASE else case, mode, next(iter(chosen), None), level, by, reason, withdraw
    )
    load, warnings = record_decisions(Workspace.at(workspace), reports, verdict)
    say(
        f"Recorded {counted(load.rows_accepted, 'decision')} as load {load.load_id}. "
        "Run `fleetrisk run` to assess the cases again."
    )
    for warning in warnings:
        warn(warning)
