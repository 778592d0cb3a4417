"""Acknowledging a flag: someone has seen it, and says what is being done."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from schemas.errors import InputError, UsageError
from tasks.publish.finishing import publish_everything
from tasks.publish.publishing import publish_on_failure, writing
from tasks.wording import some_of
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from warehouse.flags import Flag, FlagEvent, cleared_on, open_flags, record_events, update_flags
from warehouse.published import open_published
from warehouse.runs import latest_runs
from warehouse.sql import transaction


def acknowledge(workspace: Workspace, flag_id: int, note: str) -> Flag:
    if not (note := note.strip()):
        raise UsageError("--note is empty. Say who has seen the flag, and what is being done.")
    with open_published(workspace.published) as published:
        seen = _open_flag(published, flag_id)
    with writer_lock(workspace):
        with publish_on_failure(workspace), writing(workspace) as connection, transaction(connection):
            flag = _record(connection, flag_id, seen.level, note)
        publish_everything(workspace)
    return flag


def _record(connection: DuckDBPyConnection, flag_id: int, seen_level: str, note: str) -> Flag:
    flag = replace(_open_flag(connection, flag_id), acknowledged=True)
    if flag.level != seen_level:
        raise InputError(
            f"Flag {flag_id} has just gone from {seen_level} to {flag.level}. "
            "Look at `fleetrisk status`, and acknowledge it again."
        )
    run_id, as_of = latest_runs(connection)[flag.case_id]
    update_flags(connection, [flag])
    record_events(
        connection, run_id, as_of, [FlagEvent(flag, "acknowledged", flag.level, flag.value, note=note)]
    )
    return flag


def _open_flag(connection: DuckDBPyConnection, flag_id: int) -> Flag:
    flags = {flag.flag_id: flag for own in open_flags(connection).values() for flag in own}
    if flag_id in flags:
        return flags[flag_id]
    closed_on = cleared_on(connection, flag_id)
    problem = f"Flag {flag_id} cleared on {closed_on}." if closed_on else f"There is no flag {flag_id}."
    remedy = f"The open ones are {some_of(flags)}: see `fleetrisk status`." if flags else "None is open."
    raise UsageError(f"{problem} {remedy}")
