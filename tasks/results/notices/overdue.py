"""Units that fall overdue under an adopted plan. Their flag opens only for the first."""

from collections.abc import Sequence

from fleetrisk.risk.plans import OVERDUE_UNITS
from tasks.assess.case import CaseResult
from tasks.results.notices.composing import signed
from tasks.wording import counted, some_of
from tasks.workspace.run import Run
from warehouse.flags import FlagEvent
from warehouse.notices import Notice
from warehouse.troubles import Trouble, set_troubles


def about_overdue_units(run: Run, result: CaseResult, moves: Sequence[FlagEvent]) -> list[Notice]:
    """One for each plan that has newly overdue units, unless the notice of its flag has just named them."""
    case, case_id, notices = result.source.case, result.source.case_id, []
    told = {move.flag.plan for move in moves if move.flag.metric == OVERDUE_UNITS.name}
    for plan in (plan.name for plan in case.plans if plan.adopted) if case and not result.error else ():
        late = {unit.unit_id: Trouble("") for unit in result.findings.overdue_units if unit.plan == plan}
        news = set_troubles(run.connection, f"overdue/{case_id}/{plan}", late)
        if news and plan not in told:
            title = f'{case_id}: {counted(len(news), "more unit")} overdue under "{plan}"'
            body = (
                f"As of {run.as_of}: {some_of(news)}. That makes {len(late):,}, which the view due_list has."
            )
            notices.append(
                Notice(
                    "flag",
                    "warning",
                    title,
                    signed(run.workspace, body, "Do the work, or record it."),
                    case_id,
                )
            )
    return notices
