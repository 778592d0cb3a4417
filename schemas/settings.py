"""The workspace's optional `fleetrisk.toml`."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator

from schemas.errors import nearest
from schemas.sources import Source
from schemas.toml_file import ANY_CASE, Count, Name, Positive, Table, parse_toml, read_text, validated

_MOST_LOCAL_WORKERS = 1_024


class Settings(Table):
    schedule: str = "0 2 * * *"
    timezone: str | None = None
    notify: list[str] = Field(default_factory=list, repr=False)
    date_order: Annotated[Literal["dmy", "mdy"], ANY_CASE] | None = None
    decimal_mark: Literal[".", ","] | None = None
    stale_after_days: Count = 45
    dask: Count | str | None = None
    case_seconds: Positive = 60
    case_megabytes: Positive = 2_000
    require_password: bool = False
    files_from: list[Name] | None = None
    allowed_hosts: list[Name] = Field(default_factory=list)
    columns: dict[str, str] = Field(default_factory=dict)
    sources: list[Source] = Field(default_factory=list)

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone) if self.timezone else None).date()

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, given: str) -> str:
        fields = given.split()
        try:
            if len(fields) != 5:
                raise CronSimError("it must have five fields")
            next(CronSim(given, datetime.now()))
        except (CronSimError, StopIteration) as error:
            raise ValueError(
                f'"{given}" is no cron schedule ({str(error).lower() or "it never comes"}). '
                'Give minute, hour, day, month and weekday, such as "0 2 * * *" for 02:00 every night.'
            ) from None
        return " ".join(fields)

    @field_validator("notify", mode="before")
    @classmethod
    def _urls(cls, given: Any) -> Any:
        # pydantic's own message would quote the secrets in them.
        urls = [given] if isinstance(given, str) else given
        if not (isinstance(urls, list) and all(isinstance(url, str) for url in urls)):
            raise ValueError('must be a list of Apprise URLs in quotes, such as ["json://localhost:8000"].')
        return urls

    @field_validator("columns", mode="before")
    @classmethod
    def _holds_no_setting(cls, given: Any) -> Any:
        for key, value in given.items() if isinstance(given, dict) else ():
            if key in cls.model_fields and not (isinstance(value, str) and value.isidentifier()):
                raise ValueError(f'"{key}" is a setting. Move it above the line [columns].')
        return given

    @field_validator("sources")
    @classmethod
    def _have_names_of_their_own(cls, given: list[Source]) -> list[Source]:
        if len({source.name for source in given}) < len(given):
            raise ValueError("two sources have one name. Give each its own.")
        return given

    @field_validator("dask", mode="before")
    @classmethod
    def _few_enough_workers(cls, given: Any) -> Any:
        if isinstance(given, int) and given > _MOST_LOCAL_WORKERS:
            raise ValueError(f"at most {_MOST_LOCAL_WORKERS:,} local workers. Give one for each core.")
        return given

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, given: str) -> str:
        zones = available_timezones()
        if given not in zones:
            raise ValueError(f'"{given}" is no time zone. Use a name such as {nearest(given, zones)}.')
        return given


def read_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    return validated(Settings, parse_toml(read_text(path, path.name), path.name), path.name)
