"""Where the cases stand, with the warnings that a frame's narrow columns would hide."""

import logging
from collections.abc import Collection

from tasks.publish.status import Status, read_status
from tasks.wording import listed
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")


def warned_status(workspace: Workspace, only: Collection[str] = ()) -> Status:
    status = read_status(workspace, only)
    cases = status.cases
    in_error = [case["case_id"] for case in cases if case["error"]]
    doubted = [case["case_id"] for case in cases if case["warnings"] and not case["error"]]
    for warning in dict.fromkeys(
        (
            *status.faults,
            *listed("In error, with a risk that is not known", "case", in_error, "See `error` in status()."),
            *listed("With reasons to distrust the result", "case", doubted, "See `warnings` in status()."),
            *status.warnings,
        )
    ):
        log.warning("%s", warning)
    return status
