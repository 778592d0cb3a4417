"""The review workbook: a decisions file with each report's narrative beside the cells to fill in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from schemas.errors import UsageError
from tasks.assess.case_schema import parse_case
from tasks.evidence import decided, matching
from tasks.publish.export import EXCEL_CELL_LENGTH, drafted, write_text
from tasks.publish.outdated import edit_warnings, outdated_warnings
from tasks.workspace.case_files import case_ids, read_case, require_cases
from tasks.workspace.paths import Workspace
from warehouse.published import open_published
from warehouse.review import awaiting_decision
from warehouse.sql import Row, now

MOST_ROWS = 20_000
_LONGEST_LIST = 255

_NEAR_MISSES = {
    decided.GRADED_NOT_COUNTED.code: "Not counted, though it is graded for this case",
    matching.GRAVE_REPORT_EXCLUDED.code: "Not counted: exclude takes it out, though it is grave",
    matching.CRITICAL_NOT_MATCHING.code: "Not counted: it matches critical, but not match",
    matching.REPORT_BLANK_IN_MATCH.code: "Not counted: it is blank in a column of match",
    matching.REPORT_NEARLY_MATCHING.code: "Not counted: its values only begin like those of match",
}
_WHY = {
    "changed": "It has changed since the decision on it",
    "similar": "Not counted: number {rank} among the similar reports, by the words {detail}",
    "counted": "Counted by the filter, and not yet reviewed",
    "rising": "No case counts it, and its topic is rising: {detail}",
    **_NEAR_MISSES,
}
_TO_FILL = ("decision", "hazard_level", "by", "reason")
# No other name here may be one of a unit or a date, or the rows would be read as reports.
_WIDTHS = {
    **{
        "report_id": 20,
        "case_id": 16,
        "mode": 14,
        "decision": 11,
        "hazard_level": 12,
        "by": 14,
        "reason": 30,
    },
    **{
        "why_listed": 36,
        "narrative": 80,
        "on_unit": 11,
        "occurred": 11,
        "coded_as": 26,
        "decided_so_far": 30,
    },
    "listed_at": 20,
}


def write_review(workspace: Workspace, case_id: str | None, path: Path) -> tuple[int, list[str]]:
    """From the published copy. Returns how many reports it holds, and warnings."""
    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"{path.name}: a review is a workbook. End the name in .xlsx.")
    if path.resolve().is_relative_to(workspace.inbox.resolve()):
        raise UsageError(
            f"{path.name} would be taken from the inbox before it is filled in. Write it elsewhere."
        )
    require_cases(workspace, [case_id] if case_id else [])
    with open_published(workspace.published) as connection:
        found = awaiting_decision(connection, case_id, list(_NEAR_MISSES))
        warnings = [*outdated_warnings(connection), *edit_warnings(workspace, connection)]
    if len(found) > MOST_ROWS:
        warnings.append(
            f"Only the first {MOST_ROWS:,} of {len(found):,} reports are listed. Review a case at a time."
        )
    cases = {name: read_case(workspace, name, parse_case).case for name in case_ids(workspace)}
    modes = {name: [mode.name for mode in case.modes] for name, case in cases.items() if case}
    with drafted(path) as draft:
        _write(draft, found[:MOST_ROWS], modes)
    return min(len(found), MOST_ROWS), warnings


def _cells(row: Row, modes: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    level = row["hazard_level"] and f"level {row['hazard_level']}"
    return {
        "report_id": row["report_id"],
        "case_id": row["case_id"],
        # An only mode may be renamed, and the decision should outlive that.
        "mode": row["mode"] if len(modes.get(row["case_id"], ())) > 1 else None,
        "why_listed": _WHY[row["cause"]].format(**row),
        "narrative": row["description"],
        "on_unit": row["unit_id"],
        "occurred": row["date"],
        "coded_as": ", ".join(filter(None, (row["ata"], row["part"], row["condition"], level))),
        "decided_so_far": "\n".join(map(_earlier, row["earlier"] or ())),
    }


def _earlier(made: Row) -> str:
    what = filter(None, (made["decision"], made["hazard_level"] and f"level {made['hazard_level']}"))
    return f"{', '.join(what)} ({made['by']}): {made['reason']}"


def _write(path: Path, found: Sequence[Row], modes: Mapping[str, Sequence[str]]) -> None:
    # The same words on a later review are a new look at the report, and not the same row sent again.
    listed = {"listed_at": f"{now():%Y-%m-%d %H:%M:%S} UTC"}
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Review")
        # In the format of text, what is typed or edited stays text as well.
        plain = {"text_wrap": True, "valign": "top", "num_format": "@"}
        shown, to_fill = book.add_format(plain), book.add_format(plain | {"bg_color": "#FFF9DB", "border": 4})
        heading = book.add_format({"bold": True, "bottom": 1})
        for column, (name, width) in enumerate(_WIDTHS.items()):
            sheet.set_column(column, column, width)
            write_text(sheet, 0, column, name, heading)
        for line, row in enumerate(found, 1):
            cells = _cells(row, modes) | listed
            for column, name in enumerate(_WIDTHS):
                if text := str(cells.get(name) or "")[:EXCEL_CELL_LENGTH]:
                    write_text(sheet, line, column, text, shown)
                else:
                    sheet.write_blank(line, column, None, to_fill if name in _TO_FILL else shown)
        _add_lists(sheet, found, modes)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(found), len(_WIDTHS) - 1)


def _add_lists(sheet: Any, found: Sequence[Row], modes: Mapping[str, Sequence[str]]) -> None:
    lines: dict[str | None, list[int]] = {}
    for line, row in enumerate(found, 1):
        lines.setdefault(row["case_id"], []).append(line)
    for case_id, own in lines.items():
        choices = {
            "decision": ["include", "exclude", "reviewed"] if case_id else ["dismiss"],
            "hazard_level": list("12345"),
            "mode": list(modes.get(case_id or "", ())),
        }
        for name, values in choices.items():
            # Excel keeps a list as one short text with commas.
            if values and len(",".join(values)) <= _LONGEST_LIST and not set("".join(values)) & set(',"'):
                column = list(_WIDTHS).index(name)
                sheet.data_validation(own[0], column, own[-1], column, {"validate": "list", "source": values})
