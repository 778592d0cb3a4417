"""What `fleetrisk.Workspace` may ask. Each request imports only what it needs, and logs what to distrust."""

import logging
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrisk.errors import InputError, as_message
from tasks.workspace.paths import Workspace

if TYPE_CHECKING:
    from pyarrow import Table

log = logging.getLogger("fleetrisk")


def check(folder: Path) -> None:
    Workspace.at(folder)


def create(folder: Path, demo: bool) -> None:
    from tasks.demo.new_workspaces import make_demo, make_empty

    if demo:
        make_demo(folder)
    else:
        make_empty(folder, with_case=False)


def load(folder: Path, file: str, name: str | None) -> str:
    from tasks.ingest.delivery import deliver

    return str(deliver(Workspace.at(folder), Path(file), name))


def run(folder: Path, as_of: str | None, cases: list[str] | None) -> dict[str, Any]:
    from cli.api.run_errors import errors_of
    from cli.api.status_warnings import warned_status
    from flows.hosting.one_run import prefect_ready
    from tasks.publish.notices.failures import notify_on_failure
    from tasks.workspace.case_files import require_cases
    from tasks.workspace.run import date_to_assess

    space, day = Workspace.at(folder), date.fromisoformat(as_of) if as_of else None
    # Wrong usage is refused before the wait for Prefect.
    with notify_on_failure(space):
        date_to_assess(day, space.settings())
    require_cases(space, cases or ())
    handlers = list(log.handlers)
    with prefect_ready(space):
        from flows.assess_workspace import assess_workspace

        # Importing Prefect replaces them.
        for handler in handlers:
            log.addHandler(handler)
        log.setLevel(logging.INFO)
        summary = assess_workspace(str(space.root), None, day, cases)
    warned_status(space, cases or ())
    return {
        "run_id": summary.run_id,
        "as_of": summary.as_of.isoformat(),
        "levels": summary.levels,
        "refused_files": summary.refused_files,
        "errors": [as_message(error) for error in errors_of(space, summary)],
    }


def status(folder: Path) -> memoryview:
    import pyarrow as pa

    from cli.api.status_warnings import warned_status
    from tasks.publish.status import COLUMNS

    found = warned_status(Workspace.at(folder))
    table = {name: [case[name] for case in found.cases] for name in COLUMNS}
    of_them_all = {"workspace_warnings": found.warnings, "in_doubt": bool(found.faults or found.is_outdated)}
    return _as_bytes(
        pa.table(table | {name: [each] * len(found.cases) for name, each in of_them_all.items()})
    )


def sql(folder: Path, query: str) -> memoryview:
    import duckdb

    from warehouse.published import open_published, run_query

    with open_published(Workspace.at(folder).published) as connection:
        try:
            return _as_bytes(run_query(connection, query).to_arrow_table())
        except duckdb.Error as error:
            raise InputError(str(error)) from error


def assess(folder: Path, case: str, as_of: str | None, changes: list[str]) -> memoryview:
    import pyarrow as pa

    from tasks.revisit.what_if import FIGURE_COLUMNS, warnings_of, what_if

    space = Workspace.at(folder)
    day = date.fromisoformat(as_of) if as_of else space.settings().today()
    result = what_if(space, case, day, changes)
    warnings, figures = warnings_of(space, result), result.findings.figures
    for warning in warnings:
        log.warning("%s", warning)
    table = {"as_of": [day] * len(figures), "case_id": [case] * len(figures)}
    for name, kind in FIGURE_COLUMNS.items():
        values = [getattr(figure, name) for figure in figures]
        table[name] = pa.array(values, pa.float64() if kind is float else pa.string())
    of_the_case = {"case_level": result.level, "advice": list(result.findings.advice), "warnings": warnings}
    return _as_bytes(pa.table(table | {name: [each] * len(figures) for name, each in of_the_case.items()}))


def _as_bytes(table: "Table") -> memoryview:
    import pyarrow as pa

    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return memoryview(sink.getvalue())


REQUESTS: dict[str, Callable[..., Any]] = {
    request.__name__: request for request in (check, create, load, run, status, sql, assess)
}
