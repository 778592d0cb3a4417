"""A run's notices, written to the outbox in the transaction that changes its flags."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict

from fleetrisk.risk import worst
from tasks.assess.case import CaseResult
from tasks.explain.explaining import headline
from tasks.results.notices.composing import signed
from tasks.wording import against_guideline, counted, figure_name, some_of
from tasks.workspace.run import Run
from warehouse.flags import FlagEvent
from warehouse.notices import Notice, Severity, loads_since_last_results, queue, set_troubles
from warehouse.sql import column

_NEWS = ("opened", "escalated", "cleared")


def queue_notices(run: Run, results: Sequence[CaseResult], events: Sequence[FlagEvent]) -> None:
    """`results` are those that are now a case's latest."""
    if run.cause == "backfill":
        return
    by_case = defaultdict(list)
    for event in events:
        if event.change in _NEWS:
            by_case[event.flag.case_id].append(event)
    assessed = {result.source.case_id: result for result in results}
    about_flags = [_about_flags(run, name, assessed.get(name), own) for name, own in by_case.items()]
    queue(run.connection, run.run_id, [*about_flags, *_about_files(run), *_about_cases(run)])
    set_troubles(run.connection, "run", {})


def _about_flags(run: Run, case_id: str, result: CaseResult | None, events: Sequence[FlagEvent]) -> Notice:
    """One notice for a case, since one report may move many of its flags. A closed case has no result."""
    changes = ", ".join(
        f"{counted(count, 'flag')} {change}"
        for change in _NEWS
        if (count := sum(event.change == change for event in events))
    )
    risen = [event.flag.level for event in events if event.change != "cleared"]
    severity: Severity = "success" if not risen else "warning" if worst(risen) == "action" else "failure"
    case = result.source.case if result else None
    name = f"{case_id}: {case.title}" if case and case.title else case_id
    warnings = result.findings.warnings if result else []
    body = signed(
        run.workspace,
        f"{name}, as of {run.as_of} (run {run.run_id})",
        "\n".join(_flag_line(event, result) for event in events),
        headline(run.connection, run.run_id, case_id),
        _reports(result, events) if result else None,
        "\n".join(result.findings.advice) if result and risen else None,
        f"To distrust: {counted(len(warnings), 'warning')}. See `fleetrisk status`." if warnings else None,
    )
    return Notice(
        "flag", severity, f"{case_id} is {result.level if result else 'closed'}: {changes}", body, case_id
    )


def _flag_line(event: FlagEvent, result: CaseResult | None) -> str:
    flag = event.flag
    figures = result.findings.figures if result else []
    figure = next(
        (f for f in figures if (f.mode, f.plan, f.metric) == (flag.mode, flag.plan, flag.metric)), None
    )
    standing = event.note or against_guideline(asdict(figure or flag))
    level = "" if event.change == "cleared" else f" ({flag.level})"
    return f"Flag {flag.flag_id} {event.change}{level}. {figure_name(asdict(flag))}: {standing}"


def _reports(result: CaseResult, events: Sequence[FlagEvent]) -> str:
    new = sorted({report for event in events for report in event.report_ids})
    modes = {event.flag.mode for event in events}
    earlier = sorted({report for mode, report in result.reports if modes & {None, mode}} - set(new))
    lines = [f"New reports: {some_of(new)}" if new else "No report is new."]
    return "\n".join([*lines, f"Earlier reports: {some_of(earlier)}"] if earlier else lines)


def _about_files(run: Run) -> list[Notice]:
    notices, unreadable = [], {}

    def refused(file: str, reason: str, kept: str | None = None) -> Notice:
        whereabouts = f"It is kept as {kept}. " if kept else ""
        body = signed(run.workspace, reason, f"{whereabouts}No risk counts its records.")
        return Notice("file", "failure", f"{file} was refused", body)

    for load in loads_since_last_results(run.connection):
        file = load["file"]
        if load["status"] == "rejected" and load["archived_as"]:
            notices.append(refused(file, load["messages"][0], load["archived_as"]))
        elif load["status"] == "rejected":
            # It stays in the inbox, and every run meets it.
            unreadable[file] = load["messages"][0]
        elif load["reports_quarantined"] or load["inspections_quarantined"]:
            counts = {
                "defect report": load["reports_quarantined"],
                "inspection": load["inspections_quarantined"],
            }
            held = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
            query = f'fleetrisk sql "FROM quarantine WHERE load_id = {load["load_id"]}"'
            body = signed(run.workspace, f"No risk counts them until they are mended. See why with: {query}")
            title = f"{file} has {held} in quarantine"
            notices.append(Notice("file", "warning", title, body))
    news = set_troubles(run.connection, "unreadable", unreadable)
    return notices + [refused(file, unreadable[file]) for file in news]


def _about_cases(run: Run) -> list[Notice]:
    query = "SELECT case_id, error FROM case_status WHERE error IS NOT NULL ORDER BY case_id"
    errors = dict(run.connection.execute(query).fetchall())
    notices = []
    for case_id in set_troubles(run.connection, "case", errors):
        query = "SELECT flag_id FROM flags WHERE case_id = ? AND closed_on IS NULL ORDER BY 1"
        flags = column(run.connection, query, case_id)
        consequence = "Its risk is unknown until this is mended."
        body = signed(
            run.workspace,
            errors[case_id],
            consequence,
            f"Flags that stay open: {some_of(flags)}" if flags else None,
        )
        notices.append(Notice("case", "failure", f"{case_id} could not be assessed", body, case_id))
    return notices
