"""The workspace's optional `fleetrisk.toml`."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from schemas.toml_file import Count, Table, parse_toml, read_text, validated


class Settings(Table):
    schedule: str = "0 2 * * *"
    timezone: str | None = None
    notify: list[str] = Field(default_factory=list, repr=False)
    date_order: Literal["dmy", "mdy"] | None = None
    stale_after_days: Count = 45
    columns: dict[str, str] = Field(default_factory=dict)


def read_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    return validated(Settings, parse_toml(read_text(path, path.name), path.name), path.name)
