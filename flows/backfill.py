"""Assessments for past dates, on the records and case files as they stand now. No flag moves."""

import logging
from datetime import date

from prefect import flow

from flows.scale_out import assessor
from flows.steps.assess import assess_dates, show_cases_in_error, store_date
from flows.steps.declaring import Handle
from flows.steps.ingest import load_files, update_ages
from flows.steps.publish import ending, publish_warehouse, send_events, send_notices, write_report
from schemas.errors import UsageError
from tasks.assess.case_schema import parse_case
from tasks.publish.publishing import mark_finished, publish_on_failure, writing
from tasks.revisit.backfill import Backfill
from tasks.revisit.backfill_dates import Every, backfill_dates
from tasks.workspace.budget import Budget
from tasks.workspace.case_files import read_cases, require_cases
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.progress import Progress
from tasks.workspace.run import RunSummary, running

log = logging.getLogger("fleetrisk")


@flow(name="fleetrisk-backfill", persist_result=False)
def backfill(
    workspace: str,
    start: date,
    end: date,
    every: Every = "month",
    cases: list[str] | None = None,
) -> list[RunSummary]:
    """Takes in the inbox, then makes a run for each date from `start` to `end`, and publishes once."""
    space = Workspace.at(workspace)
    settings, only = space.settings(), cases or ()
    dates = backfill_dates(start, end, every, settings)
    require_cases(space, only)
    if not (sources := read_cases(space, only, parse_case)):
        raise UsageError("There are no case files in cases/, so there is nothing to backfill. Put one there.")

    with writer_lock(space):
        with publish_on_failure(space), writing(space) as connection, assessor(settings) as assess:
            work, progress = Handle(Backfill(connection, sources, assess, Budget.of(settings))), Progress()
            # A load belongs to a run, so the first date goes alone.
            with running(space, settings, connection, dates[0], "backfill", only) as first:
                run = Handle(first)
                loads, _ = load_files(run)
                ages = update_ages(run, wait_for=loads)
                log.info("Assessing each %s from %s to %s", every, dates[0], dates[-1])
                stored = [store_date(run, work, assess_dates(work, dates[:1], wait_for=[ages]))]
            for batch in work.value.batches(dates[1:]):
                assessed = assess_dates(work, batch, wait_for=[ages])
                for day in batch:
                    with running(space, settings, connection, day, "backfill", only) as later:
                        # Each date is explained against the one before.
                        stored.append(store_date(Handle(later), work, assessed, wait_for=stored[-1:]))
                    progress.tell(f"Done {len(stored):,} of {len(dates):,} dates, up to {day}")
            show_cases_in_error(work.value.tell_of_failures(), after=stored[-1])

        published = publish_warehouse(space, wait_for=stored[-1:])
        send_notices(space, published)
        send_events(space, published)
        write_report(space, published)
        mark_finished(space, published.value)
    summaries = [each.value for each in stored]
    partial = sum(not summary.is_whole for summary in summaries)
    return ending(summaries, not partial, f"{partial:,} of {len(dates):,} dates are partial")
