"""Telling, once, of a snapshot whose withdrawals are held."""

from tasks.ingest.snapshots import about_held
from tasks.results.notices.composing import signed
from tasks.workspace.run import Run
from warehouse.notices import Notice
from warehouse.source_loads import held_snapshots
from warehouse.troubles import Trouble, set_troubles


def about_held_snapshots(run: Run) -> list[Notice]:
    held = {each.source: Trouble(about_held(each)) for each in held_snapshots(run.connection)}
    return [
        Notice("file", "warning", f"the snapshot {name} is held", signed(run.workspace, held[name].detail))
        for name in set_troubles(run.connection, "snapshot", held)
    ]
