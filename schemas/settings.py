"""The workspace's optional `fleetrisk.toml`."""

from datetime import date, datetime
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from schemas.errors import nearest
from schemas.toml_file import Count, Table, parse_toml, read_text, validated


class Settings(Table):
    schedule: str = "0 2 * * *"
    timezone: str | None = None
    notify: list[str] = Field(default_factory=list, repr=False)
    date_order: Literal["dmy", "mdy"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    stale_after_days: Count = 45
    dask: Count | str | None = None
    columns: dict[str, str] = Field(default_factory=dict)

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone) if self.timezone else None).date()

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
