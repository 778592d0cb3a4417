"""When the workspace's runs are due."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim
from duckdb import DuckDBPyConnection
from tzlocal import get_localzone_name

from schemas.errors import InputError
from schemas.settings import Settings
from warehouse.runs import whole_runs


def zone_name(settings: Settings) -> str:
    try:
        return settings.timezone or get_localzone_name() or "UTC"
    except (LookupError, ValueError) as error:
        raise InputError(
            'This machine\'s time zone has no name. Set one in fleetrisk.toml, such as timezone = "Europe/London".'
        ) from error


def runs_due(settings: Settings, after: datetime) -> Iterator[datetime]:
    """The one reading of `schedule`, which is Debian cron's."""
    times = CronSim(settings.schedule, after.astimezone(ZoneInfo(zone_name(settings))))
    # From within an hour that the clocks repeat, cronsim may give a time of its first passing.
    return (time for time in times if time.timestamp() > after.timestamp())


def next_run_due(settings: Settings, after: datetime) -> datetime:
    return next(runs_due(settings, after))


def last_start_of_its_day(connection: DuckDBPyConnection, settings: Settings) -> datetime | None:
    """A run for a past date makes up for no night."""
    zone = ZoneInfo(settings.timezone) if settings.timezone else None
    starts = whole_runs(connection)
    return next((started for started, as_of in starts if as_of >= started.astimezone(zone).date()), None)
