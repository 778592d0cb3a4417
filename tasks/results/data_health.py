"""What to distrust in a workspace's records as a whole."""

from tasks.ingest.inbox import shown_name
from tasks.wording import counted, listed
from tasks.workspace.case_files import case_ids
from tasks.workspace.run import Run
from warehouse.freshness import reports_dated_after
from warehouse.loads import refused_and_never_loaded
from warehouse.sql import scalar

_WAITING = {
    "defects": "defect report",
    "inspections": "inspection",
    "actions": "action",
    "installations": "installation",
    "movements": "movement",
    "maintenance": "maintenance record",
}


def data_warnings(run: Run) -> list[str]:
    return [*_about_files(run), *_about_records(run), *_about_case_files(run)]


def _about_files(run: Run) -> list[str]:
    waiting = [
        load.archived_as or load.file
        for load in refused_and_never_loaded(run.connection)
        if (
            (run.workspace.root / load.archived_as).exists()
            if load.archived_as
            else load.run_id == run.run_id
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
