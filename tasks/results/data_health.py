"""What to distrust in a workspace's records as a whole."""

from tasks.ingest.inbox import shown_name
from tasks.ingest.snapshots import about_held
from tasks.wording import counted, listed
from tasks.workspace.case_files import case_ids
from tasks.workspace.run import Run
from warehouse.freshness import reports_dated_after
from warehouse.loads import UNREAD_SOURCE, refused_and_never_loaded, refused_in_run
from warehouse.source_loads import held_snapshots
from warehouse.sql import scalar

_WAITING = {
    "defects": "defect report",
    "inspections": "inspection",
    "actions": "action",
    "installations": "installation",
    "movements": "movement",
    "maintenance": "maintenance record",
    "decisions": "decision",
}


def data_warnings(run: Run) -> list[str]:
    return [*_about_sources(run), *_about_files(run), *_about_records(run), *_about_case_files(run)]


def _about_sources(run: Run) -> list[str]:
    unread = [load for load in refused_in_run(run.connection, run.run_id) if load.kind == UNREAD_SOURCE]
    return [
        *(f"{load.messages[0]} The risks lack its newer records." for load in unread),
        *map(about_held, held_snapshots(run.connection)),
    ]


def _about_files(run: Run) -> list[str]:
    waiting = [
        load.archived_as or load.file
        for load in refused_and_never_loaded(run.connection)
        if (
            (run.workspace.root / load.archived_as).exists()
            if load.archived_as
            else load.run_id == run.run_id and load.kind != UNREAD_SOURCE
        )
    ]
    return listed(
        "Refused",
        "file",
        waiting,
        "No risk counts their records. Mend each as its .txt says and move it to the inbox, or delete it.",
    )


def _about_records(run: Run) -> list[str]:
    connection, warnings = run.connection, []
    unmended = "SELECT count(DISTINCT (load_id, kind, line)) FROM quarantine WHERE NOT mended"
    if rows := scalar(connection, unmended):
        warnings.append(f"In quarantine: {counted(rows, 'row')}. See the view quarantine.")
    for kind, reason, rows in connection.execute(
        "SELECT kind, reason, count(*) FROM waiting GROUP BY ALL ORDER BY ALL"
    ).fetchall():
        what = (
            counted(rows, _WAITING[kind])
            if kind in _WAITING
            else f"the utilisation of {counted(rows, 'unit')}"
        )
        warnings.append(f"Waiting: {what} ({reason}). See the view waiting.")
    if problems := scalar(connection, "SELECT count(*) FROM installation_problems"):
        warnings.append(f"In doubt: {counted(problems, 'installation')}. See the view installation_problems.")
    return warnings + listed(
        "Dated in the future",
        "defect report",
        reports_dated_after(connection, run.settings.today()),
        "None counts before its date: check the dates.",
    )


def _about_case_files(run: Run) -> list[str]:
    if not case_ids(run.workspace):
        return ["There are no case files in cases/, so nothing was assessed."]
    misnamed = [
        shown_name(path)
        for path in sorted(run.workspace.cases.iterdir())
        if path.name.lower().endswith((".toml", ".toml.txt")) and not path.match("*.toml")
    ]
    return listed("Not assessed", "file", misnamed, "A case file's name ends in .toml.")
