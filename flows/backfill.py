"""Assessments for past dates, on the records and case files as they stand now. No flag moves."""

import logging
from datetime import date

from prefect import flow

from flows.scale_out import assessor
from flows.steps import step
from schemas.errors import UsageError
from tasks.ages.upkeep import update_ages
from tasks.assess.case_schema import parse_case
from tasks.ingest.inbox import shown_name
from tasks.ingest.intake import take_in
from tasks.ingest.settled_files import settled_files
from tasks.publish.publishing import writing
from tasks.revisit.backfill import Backfill
from tasks.revisit.backfill_dates import Every, backfill_dates
from tasks.workspace.case_files import read_cases, require_cases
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
    with writing(space, step) as connection, assessor(settings) as assess:
        work, progress = Backfill(connection, sources, assess), Progress()
        # A load belongs to a run, so the first date goes alone.
        with running(space, settings, connection, dates[0], "backfill", only) as run:
            settled, held = settled_files(space, by_hand=True)
            for path in held:
                log.warning("%s is still being written, and is left for a later run.", shown_name(path))
            for path in settled:
                step(f"Take in {shown_name(path)}", take_in, run, path, from_inbox=True)
            step("Update ages", update_ages, connection)
            log.info("Assessing each %s from %s to %s", every, dates[0], dates[-1])
            (assessed,) = step(f"Assess {dates[0]}", work.assess_dates, dates[:1])
            summaries = [step(f"Store {dates[0]}", work.record, run, assessed)]
        for batch in work.batches(dates[1:]):
            by_date = step(f"Assess {batch[0]} to {batch[-1]}", work.assess_dates, batch)
            for day, assessed in zip(batch, by_date, strict=True):
                with running(space, settings, connection, day, "backfill", only) as run:
                    summaries.append(step(f"Store {day}", work.record, run, assessed))
                progress.tell(f"Done {len(summaries):,} of {len(dates):,} dates, up to {day}")
        work.tell_of_failures()
    return summaries
