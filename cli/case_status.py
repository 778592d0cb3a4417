"""Where each case stands, at a glance: its level, what is over, what to do and what to distrust."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.text import Text

from cli.options import Format
from cli.output import console, print_rows, printable, say, warn
from tasks.publish.currency import currency_warnings
from tasks.publish.outdated import edit_warnings, outdated_warnings
from tasks.wording import against_guideline, figure_name
from tasks.workspace.paths import Workspace
from warehouse.published import open_published
from warehouse.sql import Row
from warehouse.status import case_statuses, last_run

_STYLES = {
    "emergency": "bold white on red",
    "error": "bold magenta",
    "urgent": "bold red",
    "action": "bold yellow",
    "acceptable": "bold green",
}
_LABEL_WIDTH = len("ACCEPTABLE")
_GAP = "  "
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
class StatusShown:
    has_error: bool
    has_unacknowledged_flag: bool
    is_outdated: bool


def show_status(workspace: Workspace, output_format: Format, only: Collection[str] = ()) -> StatusShown:
    with open_published(workspace.published) as connection:
        cases = [case for case in case_statuses(connection) if not only or case["case_id"] in only]
        good, doubts = last_run(connection, finished=True), currency_warnings(workspace, connection)
        outdated = [*outdated_warnings(connection), *edit_warnings(workspace, connection)]
    if output_format is Format.table:
        terminal = console()
        for case in cases:
            terminal.print(Segments(_laid_out(case, terminal)), crop=False)
        if good:
            say(f"Last good run: {good['run_id']}, finished {good['finished_at']:%Y-%m-%d %H:%M} UTC.", "dim")
    else:
        print_rows(_COLUMNS, [[case[name] for name in _COLUMNS] for case in cases], output_format)
    for warning in dict.fromkeys([*(good["warnings"] if good else ()), *doubts, *outdated]):
        warn(warning)
    return StatusShown(
        has_error=any(case["error"] for case in cases),
        has_unacknowledged_flag=any(
            not flag["acknowledged"] for case in cases for flag in case["open_flags"]
        ),
        is_outdated=bool(outdated),
    )


def _laid_out(case: Row, terminal: Console) -> Iterator[Segment]:
    """Labels beside wrapped text. A Rich table for each of hundreds of cases would take half a second."""
    width = max(terminal.width - _LABEL_WIDTH - len(_GAP), 1)
    for label, label_style, whole, style in _entries(case):
        text = printable(whole)
        lines = [text]
        if cell_len(text) > width or not text.isprintable():
            lines = [line.plain.rstrip() for line in Text(text).wrap(terminal, width, overflow="fold")]
        for number, line in enumerate(lines):
            shown = "" if number else label
            yield Segment(" " * (_LABEL_WIDTH - len(shown)))
            yield Segment(shown, terminal.get_style(label_style))
            yield Segment(_GAP + line, terminal.get_style(style))
            yield Segment.line()
    yield Segment.line()


def _entries(case: Row) -> Iterator[tuple[str, str, str, str]]:
    """A label and its style, then a text and its style."""
    title = f": {case['title']}" if case["title"] not in (None, case["case_id"]) else ""
    heading = f"{case['case_id']}{title} (as of {case['as_of']})"
    yield case["level"].upper(), _STYLES[case["level"]], heading, "bold"
    for flag in case["open_flags"]:
        state = flag["level"] + (", acknowledged" if flag["acknowledged"] else "")
        figure = f"{figure_name(flag)}: {against_guideline(flag)} [{state}]"
        yield f"flag {flag['flag_id']}", _STYLES[flag["level"]], figure, "none"
    if not case["open_flags"] and (nearest := case["nearest_to_guideline"]):
        yield "highest", "dim", f"{figure_name(nearest)}: {against_guideline(nearest)}", "none"
    for sentence in case["advice"]:
        yield "do", "dim", sentence, "none"
    if case["error"]:
        yield "cause", "dim", case["error"], "none"
        return
    for caveat in case["caveats"]:
        yield "too low?" if caveat["may_understate"] else "distrust", "dim", caveat["message"], "dim"
