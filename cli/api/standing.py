"""Where the cases stand, with the warnings that a frame's narrow columns would hide."""

import logging
from collections.abc import Collection

from tasks.publish.currency import currency_warnings
from tasks.publish.outdated import edit_warnings, outdated_warnings
from tasks.wording import listed
from tasks.workspace.paths import Workspace
from warehouse.published import open_published
from warehouse.sql import Row
from warehouse.status import case_statuses, last_run

log = logging.getLogger("fleetrisk")


def warn_of_standing(workspace: Workspace, only: Collection[str] = ()) -> tuple[list[Row], list[str]]:
    """Returns the cases, and the reasons to distrust them all."""
    with open_published(workspace.published) as connection:
        cases = [case for case in case_statuses(connection) if not only or case["case_id"] in only]
        good = last_run(connection, finished=True)
        doubts = [
            *(good["warnings"] if good else ()),
            *currency_warnings(workspace, connection),
            *outdated_warnings(connection),
            *edit_warnings(workspace, connection),
        ]
    in_error = [case["case_id"] for case in cases if case["error"]]
    doubted = [case["case_id"] for case in cases if case["warnings"] and not case["error"]]
    for warning in (
        *listed("In error, with a risk that is not known", "case", in_error, "See `error` in status()."),
        *listed("With reasons to distrust the result", "case", doubted, "See `warnings` in status()."),
        *doubts,
    ):
        log.warning("%s", warning)
    return cases, list(dict.fromkeys(doubts))
