"""A run's outcome in a line and in Markdown, from the published copy."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from tasks.run import RunSummary
from tasks.wording import against_guideline, counted, figure_name, some_of
from tasks.workspace import Workspace
from warehouse.published import open_published
from warehouse.sql import Row, column, rows
from warehouse.status import case_standings

_PUNCTUATION = re.compile(r"[\\`*_\[\]<>|&~!#:@]")
_MOST_ROWS = 200


def outcome(summary: RunSummary) -> str:
    levels = Counter(summary.levels.values())
    parts = [f"{count} {level}" for level, count in sorted(levels.items(), reverse=True)] or ["no cases"]
    if summary.refused_files:
        parts.append(f"{counted(len(summary.refused_files), 'file')} refused")
    return ", ".join(parts)


def summary_markdown(workspace: Workspace, summary: RunSummary) -> str:
    with open_published(workspace.published) as connection:
        cases = case_standings(connection)
        loads = rows(connection, "FROM store.loads WHERE run_id = ? ORDER BY load_id", summary.run_id)
        changes = rows(
            connection,
            """SELECT flag_id, case_id, mode, plan, metric, guideline, change, event.value, event.report_ids
            FROM flag_events AS event JOIN flags USING (flag_id) WHERE run_id = ? ORDER BY event_id""",
            summary.run_id,
        )
        warnings = column(connection, "SELECT unnest(warnings) FROM runs WHERE run_id = ?", summary.run_id)
    sections = [
        f"## Run {summary.run_id}, as of {summary.as_of}: {outcome(summary)}",
        _table(
            "Flags that changed", ["Flag", "Case", "Change", "Figure", "New reports"], map(_change, changes)
        ),
        _table(
            "Cases",
            ["Case", "Level", "Open flags", "Nearest to or furthest past its guideline"],
            map(_case, cases),
        ),
        _table("Files", ["File", "Status", "Rows accepted", "In quarantine"], map(_load, loads)),
        _table("Warnings", ["Warning"], ([warning] for warning in warnings)),
    ]
    return "\n\n".join(filter(None, sections))


def _change(event: Row) -> list[object]:
    figure = f"{figure_name(event)}: {against_guideline(event)}"
    return [event["flag_id"], event["case_id"], event["change"], figure, some_of(event["report_ids"])]


def _case(case: Row) -> list[object]:
    figure = case["nearest_to_guideline"]
    standing = case["error"] or (f"{figure_name(figure)}: {against_guideline(figure)}" if figure else "")
    return [case["case_id"], case["level"], len(case["open_flags"]), standing]


def _load(load: Row) -> list[object]:
    return [load["file"], load["status"], f"{load['rows_accepted']:,}", f"{load['rows_quarantined']:,}"]


def _table(title: str, header: Sequence[str], table_rows: Iterable[Sequence[object]]) -> str:
    lines = [_line(map(_as_text, row)) for row in table_rows]
    if not lines:
        return ""
    more = [f"\nAnd {len(lines) - _MOST_ROWS:,} more."] if len(lines) > _MOST_ROWS else []
    return "\n".join(
        [f"### {title}\n", _line(header), _line("---" for _ in header), *lines[:_MOST_ROWS], *more]
    )


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _as_text(cell: object) -> str:
    return _PUNCTUATION.sub(r"\\\g<0>", " ".join(str(cell).split()))
