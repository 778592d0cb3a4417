from typing import Annotated

import typer

from cli.options import HERE, WorkspaceOption
from cli.output import say, tell
from schemas.errors import InputError, UsageError


def notify(
    test: Annotated[bool, typer.Option("--test", help="Send a trial notice to every receiver.")] = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Try the receivers of notices."""
    # Imported late: DuckDB, NumPy and Prefect are slow to load, and `--help` needs none of them.
    from tasks.publish.notices.receivers import VARIABLE, receivers_of
    from tasks.results.notices.composing import signed
    from tasks.workspace.paths import Workspace
    from warehouse.notices import Notice

    if not test:
        raise UsageError("Runs send their own notices. To try the receivers, use `fleetrisk notify --test`.")
    space = Workspace.at(workspace)
    space.settings()
    if not (receivers := receivers_of(space)):
        raise InputError(
            f"There is no receiver. Put Apprise URLs in {VARIABLE}, or in fleetrisk.toml as notify."
        )
    trial = Notice(
        "trial",
        "info",
        "a test",
        signed(space, "This is a test. Notices of flags and failures will come here."),
    )
    failures = [receiver.send(trial) for receiver in receivers]
    for receiver, failure in zip(receivers, failures, strict=True):
        if failure:
            tell(f"error: {failure.reason}", "red")
        else:
            say(f"{receiver.name} took the trial notice.")
    if any(failures):
        raise typer.Exit(1)
