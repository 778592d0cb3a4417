"""Records that have stopped coming. Without them a fleet looks as safe as it last did."""

from collections.abc import Sequence
from datetime import date
from functools import cache, partial

from tasks.evidence.jobs import CaseJob
from tasks.results.notices.composing import signed
from tasks.wording import counted, listed, some_of
from tasks.workspace.run import Run
from warehouse.freshness import newest_utilisation
from warehouse.notices import Notice, queue
from warehouse.runs import add_warnings, latest_runs
from warehouse.sql import transaction
from warehouse.troubles import Trouble, set_troubles, trouble_details

_STALE = "Their ages are projected, and defect reports may be missing too: check the feed."


def tell_of_stale_data(run: Run, jobs: Sequence[CaseJob]) -> None:
    """Warns with every run, and sends a notice when it begins. Call it once the results are stored."""
    with transaction(run.connection):
        stale = _stale_cases(run, jobs)
        problem = f"Stale data, with no utilisation for over {counted(run.settings.stale_after_days, 'day')}"
        warnings, notices = listed(problem, "case", stale, _STALE), []
        if news := set_troubles(run.connection, "stale", {name: Trouble(why) for name, why in stale.items()}):
            lines = "\n".join(f"{case_id}: {stale[case_id]}" for case_id in news)
            body = signed(run.workspace, f"{problem}, as of {run.as_of}:\n{lines}", _STALE)
            only_case = news[0] if len(news) == 1 else None
            notices.append(Notice("stale", "warning", f"stale data for {some_of(news)}", body, only_case))
        add_warnings(run.connection, run.run_id, warnings)
        queue(run.connection, run.run_id, notices)


def _stale_cases(run: Run, jobs: Sequence[CaseJob]) -> dict[str, str]:
    latest = {case_id: run_id for case_id, (run_id, _) in latest_runs(run.connection).items()}
    stale = {
        name: detail for name, detail in trouble_details(run.connection, "stale").items() if name in latest
    }
    oldest_fresh = date.fromordinal(max(1, run.as_of.toordinal() - run.settings.stale_after_days))
    fresh = newest_utilisation(run.connection, oldest_fresh, run.as_of)
    ever = cache(partial(newest_utilisation, run.connection, date.min, run.as_of))
    for job in jobs:
        case_id = job.source.case_id
        if latest.get(case_id) != run.run_id or job.source.error:
            continue
        stale.pop(case_id, None)
        flying = job.facts.flying_unit_ids if job.facts else []
        if flying and not any(unit in fresh for unit in flying):
            newest = max(filter(None, map(ever().get, flying)), default=None)
            stale[case_id] = f"the newest is of {newest}" if newest else "there is none on file"
    return stale
