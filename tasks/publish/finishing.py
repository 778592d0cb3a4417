"""What follows any change to the warehouse: the published copy, the notices and the report."""

import logging

from tasks.publish.publishing import mark_finished, publish_warehouse, send_notices_or_warn
from tasks.publish.report import pages
from tasks.workspace.failure import reason_of
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace

log = logging.getLogger("fleetrisk")


def publish_everything(workspace: Workspace) -> None:
    """For a writer that is no flow. A flow makes the same calls as tasks."""
    with writer_lock(workspace):
        publication = publish_warehouse(workspace)
        if publication.has_notices:
            send_notices_or_warn(workspace)
        if warning := update_report(workspace):
            log.warning("%s", warning)
        mark_finished(workspace, publication)


def update_report(workspace: Workspace) -> str | None:
    """Returns a warning if it could not. The results stand without it."""
    try:
        pages.write_report(workspace)
    except Exception as error:
        return f"The report could not be written, and is out of date. {reason_of(error)}"
    return None
