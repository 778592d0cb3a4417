"""Records that are in the inbox, or may be, and that no run can take."""

import logging
from collections.abc import Sequence
from pathlib import Path
from time import time

from tasks.ingest.inbox import fingerprint, shown_name, unseen_places
from tasks.results.notices.composing import signed
from tasks.wording import some_of
from tasks.workspace.run import Run
from warehouse.notices import Notice, queue
from warehouse.runs import add_warnings
from warehouse.sql import transaction
from warehouse.troubles import Trouble, set_troubles

log = logging.getLogger("fleetrisk")

_HELD = "No risk counts their records until the program that has them open closes them."
_HELD_TOO_LONG_SECONDS = 600


def tell_of_files_out_of_reach(run: Run, held_files: Sequence[Path]) -> None:
    """Warns with every run, and sends a notice when it begins. Call it once the results are stored."""
    held = {shown_name(path): Trouble("") for path in held_files if _is_stuck(path)}
    unseen = {
        place: f"{place} {why} No risk counts the records there."
        for place, why in unseen_places(run.workspace).items()
    }
    for warning in unseen.values():
        log.warning("%s", warning)
    with transaction(run.connection):
        notices = []
        if news := set_troubles(run.connection, "held", held):
            title = f"{some_of(news)} cannot be taken from the inbox"
            notices.append(Notice("file", "warning", title, signed(run.workspace, _HELD)))
        if news := set_troubles(
            run.connection, "unseen", {place: Trouble(why) for place, why in unseen.items()}
        ):
            body = signed(run.workspace, *map(unseen.get, news))
            notices.append(Notice("file", "failure", f"{some_of(news)} cannot be read", body))
        add_warnings(run.connection, run.run_id, list(unseen.values()))
        queue(run.connection, run.run_id, notices)


def _is_stuck(path: Path) -> bool:
    seen = fingerprint(path)
    return bool(seen and time() - seen[1] / 1e9 > _HELD_TOO_LONG_SECONDS)
