"""From databases to records."""

from pathlib import Path
from tempfile import TemporaryDirectory

from prefect import allow_failure, task
from prefect.states import State

from flows.steps.declaring import Handle, StepError, carry_on, failed, step
from flows.steps.ingest import load_file
from schemas.sources import Source
from tasks.ingest.intake import note_unread_source
from tasks.ingest.snapshots import Origin
from tasks.workspace.run import Run


def read_sources(run: Handle[Run]) -> list[allow_failure]:
    """For each query, a task that reads it and one that takes in its rows. One that fails costs no other."""
    states = []
    for source in filter(lambda each: each.query, run.value.settings.sources):
        with TemporaryDirectory(dir=run.value.workspace.state, prefix="source-") as folder:
            state: State = read_source(source.name, Handle(source), Path(folder), return_state=True)
            try:
                state.result()
            except StepError as error:
                note_unread_source(run.value, source.name, str(error))
            else:
                path, origin = Path(folder) / source.file_name, Origin(source.name, source.snapshot)
                state = carry_on(load_file(run, path, False, origin, return_state=True, wait_for=[state]))
        states.append(allow_failure(state))
    return states


@task(**step("Read a source", lambda parameters: f"Read {parameters['name']}", retries=True))
def read_source(name: str, source: Handle[Source], folder: Path) -> State | None:
    # A workspace with no query need not import SQLAlchemy's drivers and Parquet.
    from tasks.ingest.database import SourceError, read_query

    try:
        read_query(source.value, folder)
    except SourceError as error:
        return failed(f"The source {name} cannot be read: {error}", is_transient=error.is_transient)
    return None
