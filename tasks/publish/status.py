"""Where the cases stand in the published copy, with the reasons to distrust them all."""

from collections.abc import Collection
from dataclasses import dataclass

from tasks.publish.currency import currency_warnings
from tasks.publish.outdated import edit_warnings, outdated_warnings
from tasks.workspace.paths import Workspace
from warehouse.published import open_published
from warehouse.sql import Row
from warehouse.status import case_statuses, last_run

COLUMNS = (
    "case_id",
    "title",
    "as_of",
    "level",
    "open_flags",
    "recommended_plan",
    "advice",
    "warnings",
    "error",
    "correct_by",
)
"""What programs are given of each case."""


@dataclass(frozen=True)
class Status:
    cases: list[Row]
    """The most pressing first."""
    last_good_run: Row | None
    warnings: list[str]
    is_outdated: bool

    @property
    def has_error(self) -> bool:
        return any(case["error"] for case in self.cases)

    @property
    def has_unacknowledged_flag(self) -> bool:
        return any(not flag["acknowledged"] for case in self.cases for flag in case["open_flags"])


def read_status(workspace: Workspace, only: Collection[str] = ()) -> Status:
    with open_published(workspace.published) as connection:
        cases = [case for case in case_statuses(connection) if not only or case["case_id"] in only]
        good, doubts = last_run(connection, finished=True), currency_warnings(workspace, connection)
        outdated = [*outdated_warnings(connection), *edit_warnings(workspace, connection)]
    warnings = dict.fromkeys([*(good["warnings"] if good else ()), *doubts, *outdated])
    return Status(cases, good, list(warnings), bool(outdated))
