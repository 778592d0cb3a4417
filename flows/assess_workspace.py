"""The main flow: read, validate, store, refit, assess, flag, publish. Running it again changes nothing."""

from datetime import date
from pathlib import Path
from typing import Literal

from prefect import flow

from flows.scale_out import assessor
from flows.steps.assess import (
    assess_cases,
    check_feeds,
    gather_evidence,
    rank_uncovered_issues,
    show_cases_in_error,
    store_results,
)
from flows.steps.declaring import Handle
from flows.steps.ingest import confirm_snapshots, load_files, update_ages
from flows.steps.narratives import read_narratives
from flows.steps.publish import ending, publish_warehouse, send_events, send_notices, summarise, write_report
from flows.steps.sources import read_sources
from schemas.errors import UsageError
from tasks.ingest.snapshots import origin_of_given, require_held
from tasks.publish.notices.failures import notify_on_failure
from tasks.publish.publishing import mark_finished, publish_on_failure, writing
from tasks.publish.summary import outcome
from tasks.wording import some_of
from tasks.workspace.case_files import require_cases
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.run import RunSummary, date_to_assess, running
from warehouse.runs import case_errors_of_run


@flow(name="fleetrisk", flow_run_name="{cause} run", persist_result=False)
def assess_workspace(
    workspace: str,
    files: list[str] | None = None,
    as_of: date | None = None,
    cases: list[str] | None = None,
    cause: Literal["manual", "nightly", "inbox"] = "manual",
    snapshot: str | None = None,
    confirm: list[int] | None = None,
) -> RunSummary:
    """Takes in the inbox and `files`, then assesses `cases` (by default all) as of a date (by default today).

    `snapshot` names the source that the one file is all of. `confirm` has the loads of held snapshots.
    """
    space = Workspace.at(workspace)
    with notify_on_failure(space), writer_lock(space):
        # Settings and the date are read under the lock, since the wait for it may be long.
        settings = space.settings()
        day = date_to_assess(as_of, settings)
        require_cases(space, cases or ())
        given = _existing(files or [])
        origin = origin_of_given(snapshot, len(given))
        require_held(space, confirm or ())

        with (
            publish_on_failure(space),
            writing(space) as connection,
            running(space, settings, connection, day, cause, cases or ()) as started,
        ):
            run = Handle(started)
            confirmed = confirm_snapshots(run, confirm or ())
            loads, held_files = load_files(run, given, origin)
            ages = update_ages(run, wait_for=[*confirmed, *loads, *read_sources(run)])
            jobs = gather_evidence(run, wait_for=[ages])
            with assessor(settings) as assess:
                results = assess_cases(run, jobs, assess)
            ranked = rank_uncovered_issues(run, jobs)
            stored = store_results(run, jobs, results)
            show_cases_in_error(case_errors_of_run(connection, started.run_id), after=stored)
            checked = check_feeds(run, jobs, held_files, wait_for=[stored])

        published = publish_warehouse(space, wait_for=[ranked, stored, checked])
        send_notices(space, published)
        send_events(space, published)
        published = read_narratives(run, jobs, held_files, published)
        write_report(space, published)
        mark_finished(space, published.value)
    summary = stored.value
    summarise(space, summary, cause, published)
    return ending(summary, summary.is_whole, outcome(summary))


def _existing(files: list[str]) -> list[Path]:
    if missing := [file for file in files if not Path(file).is_file()]:
        raise UsageError(f"There is no file {some_of(missing)}. Give each file's full path.")
    return [Path(file) for file in files]
