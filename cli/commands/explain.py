from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption, date_option
from cli.output import print_rows, say, tell

if TYPE_CHECKING:
    from tasks.revisit.compare import Explanation
    from warehouse.history import Assessment

_RUNS = ("run_id", "as_of", "case_id", "previous_run_id", "previous_as_of")


def explain(
    case: Annotated[str, typer.Argument(help="The case's id.")],
    since: Annotated[
        date | None,
        date_option("--since", "Compare with the case on this date.  [default: its previous run]"),
    ] = None,
    from_run: Annotated[int | None, typer.Option(metavar="RUN_ID", help="Compare with this run.")] = None,
    to_run: Annotated[
        int | None, typer.Option(metavar="RUN_ID", help="Explain this run.  [default: the case's latest]")
    ] = None,
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Say why a case's risk moved: reports, inspections, flying, the fleet or edits."""
    from dataclasses import astuple, fields

    from tasks.explain.parts import Part
    from tasks.revisit.compare import explain_case
    from tasks.workspace.paths import Workspace

    found = explain_case(Workspace.at(workspace), case, since, from_run, to_run)
    if output_format is Format.table:
        _show(case, found)
        return
    earlier, later = found.earlier, found.later
    runs = (later.run_id, later.as_of, case, *((earlier.run_id, earlier.as_of) if earlier else (None, None)))
    rows = [(*runs, *astuple(part), part.change) for parts in found.metrics for part in parts]
    print_rows((*_RUNS, *(each.name for each in fields(Part)), "change"), rows, output_format)
    tell(_opening(case, found))


def _show(case: str, found: "Explanation") -> None:
    from tasks.explain.parts import movement, shown

    say(_opening(case, found), "bold")
    for parts in found.metrics:
        say(f"\n{movement(parts)}", "bold")
        rows = [
            (f"{part.change:+.4g}", shown(part.value_after), part.cause, part.description) for part in parts
        ]
        print_rows(("change", "to", "cause", "what changed"), rows, Format.table)
    if found.look_ahead:
        say(f"\nLooking ahead: {found.look_ahead}")


def _opening(case: str, found: "Explanation") -> str:
    if not found.earlier:
        return f"{case}: {_level_in_run(found.later)}. There is no earlier assessment to compare it with."
    text = f"{case}: from {_level_in_run(found.earlier)} to {_level_in_run(found.later)}."
    if not found.metrics:
        text += " No judged figure moved."
        if found.last_moved_in not in (None, found.later.run_id):
            text += f" For the last change, add --to-run {found.last_moved_in}."
    return text


def _level_in_run(assessment: "Assessment") -> str:
    kind = "a backfill " if assessment.cause == "backfill" else ""
    return f"{assessment.level} in run {assessment.run_id} ({kind}as of {assessment.as_of})"
