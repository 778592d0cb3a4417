"""A run's outcome in a line and in Markdown, from the published copy."""

import re
from collections import Counter
from collections.abc import Sequence

from tasks.ingest.intake import where_to_read
from tasks.wording import against_guideline, counted, figure_name, some_of
from tasks.workspace.paths import Workspace
from tasks.workspace.run import RunSummary
from warehouse.published import open_published
from warehouse.sql import Row, column, rows
from warehouse.status import case_statuses, flag_changes_in

_PUNCTUATION = re.compile(r"[\\`*_\[\]<>|&~!#:@]")
_MOST_ITEMS = 200


def outcome(summary: RunSummary) -> str:
    levels = Counter(summary.levels.values())
    parts = [f"{count} {level}" for level, count in sorted(levels.items(), reverse=True)] or ["no cases"]
    if summary.refused_files:
        parts.append(f"{counted(len(summary.refused_files), 'file')} refused")
    return ", ".join(parts)


def summary_markdown(workspace: Workspace, summary: RunSummary) -> str:
    with open_published(workspace.published) as connection:
        cases = case_statuses(connection)
        loads = rows(connection, "FROM loads WHERE run_id = ? ORDER BY load_id", summary.run_id)
        changes = flag_changes_in(connection, summary.run_id)
        warnings = column(connection, "SELECT unnest(warnings) FROM runs WHERE run_id = ?", summary.run_id)
    sections = [
        f"## Run {summary.run_id}, as of {summary.as_of}: {outcome(summary)}",
        _section("Flags that changed", [_item(*_change(event)) for event in changes]),
        _section("Cases", [_case(case) for case in cases]),
        _section("Files", [_load(load) for load in loads]),
        _section("Warnings", [_as_text(warning) for warning in warnings]),
    ]
    return "\n\n".join(filter(None, sections))


def flag_changes(workspace: Workspace, run_id: int) -> list[str]:
    """A line for each."""
    with open_published(workspace.published) as connection:
        return [": ".join(_change(event)) for event in flag_changes_in(connection, run_id)]


def _change(event: Row) -> tuple[str, str]:
    reports = f" New reports: {some_of(event['report_ids'])}." if event["report_ids"] else ""
    return f"Flag {event['flag_id']} {event['change']}", f"{event['case_id']}, {_figure(event)}.{reports}"


def _case(case: Row) -> str:
    """Its warnings stand under it, since they may be why it looks acceptable."""
    figure, flags = case["nearest_to_guideline"], case["open_flags"]
    state = case["error"] or (f"Highest: {_figure(figure)}." if figure else "")
    open_flags = f"{counted(len(flags), 'open flag')}. " if flags else ""
    doubts = [f"Distrust: {warning}" for warning in case["warnings"] if not case["error"]]
    heading = _item(f"{case['case_id']}: {case['level']}", open_flags + state)
    return "\n  - ".join([heading, *map(_as_text, doubts)])


def _load(load: Row) -> str:
    counts = f"{counted(load['rows_accepted'], 'row')} accepted, {load['rows_quarantined']:,} in quarantine."
    # A load's messages may quote the file.
    text = {"loaded": counts, "rejected": where_to_read(load["load_id"])}.get(load["status"], "")
    return _item(f"{load['file']}: {load['status']}", text)


def _figure(figure: Row) -> str:
    return f"{figure_name(figure)}: {against_guideline(figure)}"


def _item(heading: str, text: str) -> str:
    return f"**{_as_text(heading)}**. {_as_text(text)}"


def _section(title: str, items: Sequence[str]) -> str:
    """A list, since Prefect's UI does not wrap the cells of a table."""
    more = [f"And {len(items) - _MOST_ITEMS:,} more."] if len(items) > _MOST_ITEMS else []
    return "\n- ".join([f"### {title}\n", *items[:_MOST_ITEMS], *more]) if items else ""


def _as_text(text: str) -> str:
    return _PUNCTUATION.sub(r"\\\g<0>", " ".join(text.split()))
