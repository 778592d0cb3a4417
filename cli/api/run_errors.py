"""Why a run was partial. The warehouse keeps a fault's sentence alone, so its place is found by meeting it again."""

from collections.abc import Iterator
from datetime import date

from fleetrisk.errors import CaseError, InputError, Place, RefusedFileError
from tasks.ingest.readers.trial import trial_connection
from tasks.revisit.what_if import what_if
from tasks.workspace.case_files import case_file
from tasks.workspace.paths import Workspace
from tasks.workspace.run import RunSummary
from warehouse.published import open_published
from warehouse.sql import Row, rows


def errors_of(workspace: Workspace, summary: RunSummary) -> Iterator[InputError]:
    if summary.is_whole:
        return
    with open_published(workspace.published) as connection:
        refused = rows(connection, "FROM loads WHERE run_id = ? AND status = 'rejected'", summary.run_id)
        reasons = dict(connection.execute("SELECT case_id, error FROM case_status").fetchall())
    for load in refused:
        yield RefusedFileError("\n".join(load["messages"]), _place_in_file(workspace, load))
    # The published copy is behind if a reader held it.
    for file in set(summary.refused_files) - {load["file"] for load in refused}:
        yield RefusedFileError(f"{file} was refused. See why in rejected/.", Place(file))
    for case_id, level in summary.levels.items():
        if level == "error":
            reason = reasons.get(case_id) or f"{case_file(case_id)} could not be assessed."
            yield CaseError(reason, _place_in_case(workspace, case_id, summary.as_of))


def _place_in_file(workspace: Workspace, load: Row) -> Place:
    from tasks.ingest.readers import stage_file

    try:
        if load["archived_as"]:
            with trial_connection() as connection:
                stage_file(
                    connection, workspace.root / load["archived_as"], workspace.settings(), name=load["file"]
                )
    except InputError as error:
        return error.place if error.file else Place(load["file"])
    return Place(load["file"])


def _place_in_case(workspace: Workspace, case_id: str, as_of: date) -> Place:
    try:
        what_if(workspace, case_id, as_of, ())
    except InputError as error:
        return error.place if error.file else Place(case_file(case_id))
    return Place(case_file(case_id))
