"""Ranking the issues that no case covers, and marking those that are rising."""

from collections.abc import Sequence

from fleetrisk.risk.rising import rising_rates
from tasks.discover.coverage import covered_reports
from tasks.discover.starter import starter_case
from tasks.evidence.jobs import CaseJob
from tasks.workspace.run import Run
from warehouse import uncovered as store
from warehouse.sql import Row

_SERIOUS_LEVEL = 3
_NOT_STORED = ("issue", "mode", "records_from", "recent_share")
_NOT_TESTED: Row = {"expected": None, "p_value": None, "p_adjusted": None, "rising": False}


def rank_uncovered(run: Run, jobs: Sequence[CaseJob]) -> None:
    """A run for a past date ranks them at the latest date, since it may have brought newer reports."""
    as_of = max(run.as_of, store.latest_date(run.connection) or run.as_of)
    groups = store.group_reports(run.connection, as_of, covered_reports(run, jobs, as_of))
    issues = sorted(_with_trends(groups), key=_urgency, reverse=True)
    ranked = [
        {name: value for name, value in issue.items() if name not in _NOT_STORED}
        | {"run_id": run.run_id, "as_of": as_of, "rank": rank, "starter_case": starter_case(issue)}
        for rank, issue in enumerate(issues, 1)
    ]
    store.replace_issues(run.connection, ranked, [issue["issue"] for issue in issues])


def _with_trends(groups: Sequence[Row]) -> list[Row]:
    tested = [group for group in groups if group["recent_share"]]
    recent, earlier, shares = (
        [group[name] for group in tested] for name in ("recent", "earlier", "recent_share")
    )
    rises = rising_rates(recent, earlier, shares)
    trends = {
        group["issue"]: {
            "expected": group["earlier"] * group["recent_share"] / (1 - group["recent_share"]),
            "p_value": float(rises.p_value[place]),
            "p_adjusted": float(rises.p_adjusted[place]),
            "rising": bool(rises.rising[place]),
        }
        for place, group in enumerate(tested)
    }
    return [group | trends.get(group["issue"], _NOT_TESTED) for group in groups]


def _urgency(issue: Row) -> tuple[bool, int, int, int]:
    level = issue["worst_hazard_level"] or 0
    return issue["rising"], level if level >= _SERIOUS_LEVEL else 0, issue["reports"], issue["units"]
