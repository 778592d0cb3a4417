from typing import Annotated

import typer

from cli.options import HERE, AsOfOption, Format, FormatOption, WorkspaceOption
from cli.output import print_rows, tell, warn
from schemas.errors import InputError

_FIGURE = ("mode", "plan", "metric", "value", "lower", "upper", "guideline", "p_exceeds", "level", "note")


def assess(
    case: Annotated[str, typer.Argument(help="The case's id.")],
    as_of: AsOfOption = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a key, such as taram.non_detection=0.3 or modes.1.life.shape=3. May be repeated.",
        ),
    ] = None,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Assess one case, with any changes, on the records already taken in. Stores nothing."""
    from tasks.ingest.inbox import waiting_files
    from tasks.revisit.what_if import what_if
    from tasks.wording import listed
    from tasks.workspace.paths import Workspace

    space = Workspace.at(workspace)
    as_of = as_of or space.settings().today()
    result = what_if(space, case, as_of, changes or ())
    if result.error:
        raise InputError(result.error)
    shared = {} if output_format is Format.table else {"as_of": as_of, "case_id": case}
    rows = [[*shared.values(), *(getattr(f, name) for name in _FIGURE)] for f in result.findings.figures]
    print_rows([*shared, *_FIGURE], rows, output_format, digits=4)
    tell(" ".join([f"{case} as of {as_of}: {result.level}.", *result.findings.advice]), "bold")
    waiting = [path.name for path in waiting_files(space)]
    for warning in (
        *listed("Still in the inbox", "file", waiting, "They count only after `fleetrisk run`."),
        *result.findings.warnings,
    ):
        warn(warning)
