"""Having Prefect fire the nightly run at the times that `status` and catching up expect.

Prefect reads some cron lines otherwise than cron does, and moves a time that the clocks skip by a whole hour.
"""

from datetime import UTC, datetime
from itertools import islice
from typing import Any

from prefect.schedules import Cron, RRule, Schedule
from prefect.server.schemas.schedules import CronSchedule
from prefect.utilities.asyncutils import run_coro_as_sync

from schemas.settings import Settings
from tasks.workspace.schedule import runs_due, zone_name

# Prefect takes a list of up to 6,500 characters.
_RUNS_AHEAD = 200


def schedule_for(settings: Settings, now: datetime) -> tuple[Schedule, datetime]:
    """The cron line where Prefect reads it rightly, else a list of times; and when to ask again."""
    due = [moment.astimezone(UTC) for moment in islice(runs_due(settings, now), _RUNS_AHEAD)]
    zone, renew_at = zone_name(settings), due[len(due) // 2]
    if _as_prefect_reads(settings.schedule, zone, now) == due:
        return Cron(settings.schedule, timezone=zone), renew_at
    times = ",".join(f"{moment:%Y%m%dT%H%M%SZ}" for moment in due)
    return RRule(f"RDATE:{times}", timezone="UTC"), renew_at


def _as_prefect_reads(line: str, zone: str, now: datetime) -> list[datetime]:
    try:
        found: Any = run_coro_as_sync(CronSchedule(cron=line, timezone=zone).get_dates(_RUNS_AHEAD, now))
    except ValueError:
        return []
    return sorted(moment.astimezone(UTC) for moment in found)
