"""Prefect's own scheduler, given what `serve` gives it, against times worked out from the calendar."""

import asyncio
from datetime import UTC, datetime

import pytest

from schemas.settings import Settings
from tasks.workspace.schedule import next_run_due


def moment(text):
    return datetime.fromisoformat(f"2025-{text}").replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("line", "zone", "start", "expected", "stays_cron"),
    [
        ("0 2 * * *", "UTC", "06-01", ["06-01 02:00", "06-02 02:00"], True),
        ("0 2 * * *", "Europe/Berlin", "03-29", ["03-29 01:00", "03-30 01:00", "03-31 00:00"], True),
        # Mondays that are odd days, since the day's field begins with a star.
        ("0 2 */2 * 1", "UTC", "06-01", ["06-09 02:00", "06-23 02:00", "07-07 02:00"], False),
        ("0 2 * * 1-1", "UTC", "06-01", ["06-02 02:00", "06-09 02:00"], False),
        ("0 2 * * 5L", "UTC", "06-01", ["06-27 02:00", "07-25 02:00"], False),
        # A time that the clocks skip comes as they change, and one that they repeat comes once.
        ("30 2 * * *", "Europe/Berlin", "03-29", ["03-29 01:30", "03-30 01:00", "03-31 00:30"], False),
        ("30 2 * * *", "Europe/Berlin", "10-26 01:10", ["10-27 01:30"], False),
        ("30 2 * * *", "Europe/Berlin", "10-26", ["10-26 00:30", "10-27 01:30"], False),
    ],
)
def test_prefect_fires_when_status_expects(prefect_server, line, zone, start, expected, stays_cron):
    from prefect.server.schemas.schedules import CronSchedule, RRuleSchedule

    from flows.hosting.firing import schedule_for

    settings, times = Settings(schedule=line, timezone=zone), list(map(moment, expected))
    given, renew_at = schedule_for(settings, moment(start))
    assert bool(given.cron) == stays_cron
    theirs = (
        CronSchedule(cron=given.cron, timezone=given.timezone)
        if given.cron
        else RRuleSchedule(rrule=given.rrule, timezone=given.timezone)
    )
    stamps = [time.timestamp() for time in times]
    assert [time.timestamp() for time in asyncio.run(theirs.get_dates(len(times), moment(start)))] == stamps
    assert [next_run_due(settings, time).timestamp() for time in [moment(start), *times[:-1]]] == stamps
    assert len(asyncio.run(theirs.get_dates(50, renew_at))) == 50
