"""Where each case stands, at a glance: its level, what is over, what to do and what to distrust."""

from collections.abc import Collection
from dataclasses import dataclass

from rich.table import Table
from rich.text import Text

from cli.options import Format
from cli.output import print_rows, print_table, printable, say, warn
from tasks.catching_up import currency_warnings
from tasks.history.outdated import edit_warnings, outdated_warnings
from tasks.wording import against_guideline, figure_name
from tasks.workspace import Workspace
from warehouse.published import open_published
from warehouse.sql import Row
from warehouse.status import case_standings, last_run

_STYLES = {
    "emergency": "bold white on red",
    "error": "bold magenta",
    "urgent": "bold red",
    "action": "bold yellow",
    "acceptable": "bold green",
}
_COLUMNS = (
    "case_id",
    "title",
    "as_of",
    "level",
    "open_flags",
    "recommended_plan",
    "advice",
    "warnings",
    "error",
)


@dataclass(frozen=True)
class Standing:
    has_error: bool
    has_unacknowledged_flag: bool
    is_outdated: bool


def show_standing(workspace: Workspace, output_format: Format, only: Collection[str] = ()) -> Standing:
    with open_published(workspace.published) as connection:
        cases = [case for case in case_standings(connection) if not only or case["case_id"] in only]
        good, doubts = last_run(connection, finished=True), currency_warnings(workspace, connection)
        outdated = [*outdated_warnings(connection), *edit_warnings(workspace, connection)]
    if output_format is Format.table:
        for case in cases:
            _show_case(case)
        if good:
            say(f"Last good run: {good['run_id']}, finished {good['finished_at']:%Y-%m-%d %H:%M} UTC.", "dim")
    else:
        print_rows(_COLUMNS, [[case[name] for name in _COLUMNS] for case in cases], output_format)
    for warning in [*(good["warnings"] if good else ()), *doubts, *outdated]:
        warn(warning)
    return Standing(
        has_error=any(case["error"] for case in cases),
        has_unacknowledged_flag=any(
            not flag["acknowledged"] for case in cases for flag in case["open_flags"]
        ),
        is_outdated=bool(outdated),
    )


def _show_case(case: Row) -> None:
    lines = Table.grid(padding=(0, 2))
    lines.add_column(width=len("ACCEPTABLE"), justify="right")
    lines.add_column(overflow="fold")

    def add(label: str, text: str, label_style: str = "dim", style: str = "") -> None:
        lines.add_row(Text(label, label_style), Text(printable(text), style))

    title = f": {case['title']}" if case["title"] not in (None, case["case_id"]) else ""
    add(
        case["level"].upper(),
        f"{case['case_id']}{title} (as of {case['as_of']})",
        _STYLES[case["level"]],
        "bold",
    )
    for flag in case["open_flags"]:
        state = flag["level"] + (", acknowledged" if flag["acknowledged"] else "")
        add(
            f"flag {flag['flag_id']}",
            f"{figure_name(flag)}: {against_guideline(flag)} [{state}]",
            _STYLES[flag["level"]],
        )
    if not case["open_flags"] and (nearest := case["nearest_to_guideline"]):
        add("highest", f"{figure_name(nearest)}: {against_guideline(nearest)}")
    for sentence in case["advice"]:
        add("do", sentence)
    for warning in case["warnings"]:
        add(
            "cause" if warning == case["error"] else "distrust", warning, style="" if case["error"] else "dim"
        )
    print_table(lines)
    print()
