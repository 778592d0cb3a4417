"""Ranking the issues that no case covers, and marking those that are rising."""

from collections.abc import Sequence

from tasks.discover.coverage import covered_reports
from tasks.discover.starter import starter_case
from tasks.discover.trends import Trend, trends_of
from tasks.evidence.jobs import CaseJob
from tasks.workspace.run import Run
from warehouse import uncovered as store
from warehouse.uncovered import ReportGroup

_SERIOUS_LEVEL = 3
_NOT_STORED = ("issue", "mode", "records_from", "recent_share")


def rank_uncovered(run: Run, jobs: Sequence[CaseJob]) -> None:
    """A run for a past date ranks them at the latest date, since it may have brought newer reports."""
    as_of = max(run.as_of, store.latest_date(run.connection) or run.as_of)
    groups = store.group_reports(run.connection, as_of, covered_reports(run, jobs, as_of))
    trends = dict(zip((group.issue for group in groups), trends_of(groups), strict=True))
    groups.sort(key=lambda group: _urgency(group, trends[group.issue]), reverse=True)
    ranked = [
        {name: value for name, value in vars(group).items() if name not in _NOT_STORED}
        | vars(trends[group.issue])
        | {"run_id": run.run_id, "as_of": as_of, "rank": rank, "starter_case": starter_case(vars(group))}
        for rank, group in enumerate(groups, 1)
    ]
    store.replace_issues(run.connection, ranked, [group.issue for group in groups])


def _urgency(group: ReportGroup, trend: Trend) -> tuple[bool, int, int, int]:
    return trend.rising, gravity(group.worst_hazard_level), group.reports, group.units


def gravity(hazard_level: int | None) -> int:
    """Only a serious grade outranks a greater number of reports."""
    return hazard_level if hazard_level and hazard_level >= _SERIOUS_LEVEL else 0
