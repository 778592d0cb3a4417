"""The one flow: read, validate, store, refit, assess, flag, publish. Running it again changes nothing."""

from datetime import date
from pathlib import Path
from typing import Literal

from prefect import flow

from flows.scale_out import assessor
from flows.steps import step
from tasks.ages.upkeep import update_ages
from tasks.assessing import gather_jobs
from tasks.cases import require_cases
from tasks.inbox import shown_name, waiting_files
from tasks.intake import take_in
from tasks.recording import record_results
from tasks.report.writing import write_report
from tasks.run import RunSummary, date_to_assess, running
from tasks.unchanged import changed_jobs
from tasks.uncovered.ranking import rank_uncovered
from tasks.workspace import Workspace
from tasks.writing import writing


@flow(name="fleetrisk", persist_result=False)
def assess_workspace(
    workspace: str,
    files: list[str] | None = None,
    as_of: date | None = None,
    cases: list[str] | None = None,
    cause: Literal["manual", "nightly", "inbox"] = "manual",
) -> RunSummary:
    """Takes in the inbox and `files`, then assesses `cases` (by default all) as of a date (by default today)."""
    space = Workspace.at(workspace)
    settings = space.settings()
    require_cases(space, cases or ())
    with (
        writing(space) as connection,
        running(space, settings, connection, date_to_assess(as_of, settings), cause, cases or ()) as run,
    ):
        for path in waiting_files(space):
            step(f"Take in {shown_name(path)}", take_in, run, path, from_inbox=True)
        for path in map(Path, files or ()):
            step(f"Take in {shown_name(path)}", take_in, run, path, from_inbox=False)
        step("Update ages", update_ages, connection)
        jobs = step("Gather evidence", gather_jobs, run)
        with assessor(settings) as assess:
            results = step("Refit and assess", assess, changed_jobs(run, jobs))
        step("Rank the issues that no case covers", rank_uncovered, run, jobs)
        summary = step("Store results and move flags", record_results, run, jobs, results)
    step("Write the report", write_report, space)
    return summary
