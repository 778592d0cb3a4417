"""`fleetrisk read`: a file's records as they are understood."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import HERE, Format, FormatOption, WorkspaceOption
from cli.output import print_rows, say, tell, warn

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# A table is laid out whole before it is printed.
_ROWS_IN_A_TABLE = 10_000
_PROBLEMS_SHOWN = 200


def read(
    file: Annotated[Path, typer.Argument(help="A file of records.", metavar="FILE")],
    workspace: WorkspaceOption = HERE,
    output_format: FormatOption = Format.table,
) -> None:
    """Print a file's records as they are understood, and its problems. Stores nothing."""
    from tasks.ingest.readers import stage_file
    from tasks.ingest.readers.trial import trial_connection
    from tasks.workspace.paths import Workspace

    if not workspace.is_dir():
        raise typer.BadParameter(f"{workspace} is not a folder.", param_hint="--workspace")
    settings = Workspace(workspace).settings()
    with trial_connection() as connection:
        staged = stage_file(connection, file, settings)
        _print_records(connection, staged.kinds, output_format)
        _tell_problems(connection, file.name)
    for note in staged.notes:
        tell(note)
    for warning in staged.warnings:
        warn(warning)
    tell(
        f"{file.name}: {' and '.join(staged.kinds)}; {staged.rows_read:,} rows read, "
        f"{staged.rows_accepted:,} accepted, {staged.rows_quarantined:,} for quarantine, "
        f"{staged.rows_passed_over:,} passed over."
    )


def _print_records(connection: "DuckDBPyConnection", kinds: tuple[str, ...], output_format: Format) -> None:
    if output_format is not Format.table:
        # One list of rows, so that the output is one CSV table or one JSON document.
        query = " UNION ALL BY NAME ".join(
            _query(connection, kind, labelled=len(kinds) > 1) for kind in kinds
        )
        print_rows(*_result(connection, query), output_format)
        return
    for kind in kinds:
        if len(kinds) > 1:
            say(kind, "bold")
        print_rows(
            *_result(connection, f"{_query(connection, kind)} LIMIT {_ROWS_IN_A_TABLE}"), output_format
        )
        [(rows,)] = connection.execute(f"SELECT count(*) FROM staged_{kind}").fetchall()
        if rows > _ROWS_IN_A_TABLE:
            tell(f"Only the first {_ROWS_IN_A_TABLE:,} of {rows:,} rows are shown. Use --format csv for all.")


def _query(connection: "DuckDBPyConnection", kind: str, labelled: bool = False) -> str:
    from schemas.records import KINDS

    # Reports have always had the column. Other kinds show it only where it says something.
    [(withdraws,)] = connection.execute(f"SELECT bool_or(withdrawn) FROM staged_{kind}").fetchall()
    shown = [name for name in KINDS[kind].columns if name != "withdrawn" or withdraws or kind == "defects"]
    columns = [f'"{name}"' for name in shown]
    if "monthly" in KINDS[kind].internal:
        # As it would be written, so that what is printed reads back the same.
        columns[1] = "strftime(date, '%Y-%m-%d')[:CASE WHEN monthly THEN 7 ELSE 10 END] AS date"
    label = [f"'{kind}' AS kind"] if labelled else []
    return f"SELECT {', '.join(label + columns)} FROM staged_{kind} "


def _result(connection: "DuckDBPyConnection", query: str) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    cursor = connection.execute(query)
    batches = iter(lambda: cursor.fetchmany(10_000), [])
    return [column[0] for column in cursor.description], (row for batch in batches for row in batch)


def _tell_problems(connection: "DuckDBPyConnection", name: str) -> None:
    problems = connection.execute(
        "SELECT line, field, reason, count(*) OVER () FROM staged_problems LIMIT ?", [_PROBLEMS_SHOWN]
    ).fetchall()
    for line, field, reason, _ in problems:
        tell(f"{name}, line {line}{f', {field}' if field else ''}: {reason}.", "yellow")
    if problems and problems[0][3] > _PROBLEMS_SHOWN:
        tell(f"{name}: {problems[0][3] - _PROBLEMS_SHOWN:,} more problems are not shown.", "yellow")
