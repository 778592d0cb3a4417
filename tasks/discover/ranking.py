"""Ranking the issues that no case covers, and marking those that are rising."""

from collections.abc import Sequence
from dataclasses import dataclass

from fleetrisk.risk.rising import rising_rates
from tasks.discover.coverage import covered_reports
from tasks.discover.starter import starter_case
from tasks.evidence.jobs import CaseJob
from tasks.workspace.run import Run
from warehouse import uncovered as store
from warehouse.uncovered import ReportGroup

_SERIOUS_LEVEL = 3
_NOT_STORED = ("issue", "mode", "records_from", "recent_share")


@dataclass(frozen=True)
class _Trend:
    """The defaults are those of a group that could not be tested."""

    expected: float | None = None
    p_value: float | None = None
    p_adjusted: float | None = None
    rising: bool = False


def rank_uncovered(run: Run, jobs: Sequence[CaseJob]) -> None:
    """A run for a past date ranks them at the latest date, since it may have brought newer reports."""
    as_of = max(run.as_of, store.latest_date(run.connection) or run.as_of)
    groups = store.group_reports(run.connection, as_of, covered_reports(run, jobs, as_of))
    trends = _trends(groups)
    groups.sort(key=lambda group: _urgency(group, trends[group.issue]), reverse=True)
    ranked = [
        {name: value for name, value in vars(group).items() if name not in _NOT_STORED}
        | vars(trends[group.issue])
        | {"run_id": run.run_id, "as_of": as_of, "rank": rank, "starter_case": starter_case(vars(group))}
        for rank, group in enumerate(groups, 1)
    ]
    store.replace_issues(run.connection, ranked, [group.issue for group in groups])


def _trends(groups: Sequence[ReportGroup]) -> dict[int, _Trend]:
    """By the groups' numbers."""
    tested = [group for group in groups if group.recent_share]
    shares = [group.recent_share for group in groups if group.recent_share]
    rises = rising_rates([group.recent for group in tested], [group.earlier for group in tested], shares)
    return dict.fromkeys((group.issue for group in groups), _Trend()) | {
        group.issue: _Trend(
            expected=group.earlier * share / (1 - share),
            p_value=float(rises.p_value[place]),
            p_adjusted=float(rises.p_adjusted[place]),
            rising=bool(rises.rising[place]),
        )
        for place, (group, share) in enumerate(zip(tested, shares, strict=True))
    }


def _urgency(group: ReportGroup, trend: _Trend) -> tuple[bool, int, int, int]:
    level = group.worst_hazard_level or 0
    return trend.rising, level if level >= _SERIOUS_LEVEL else 0, group.reports, group.units
