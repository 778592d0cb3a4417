"""A caller's dates, names and changes, written as the command takes them."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from fleetrisk.errors import Place, UsageError


def date_text(day: date | str | None) -> str | None:
    if day is None:
        return None
    try:
        return date.fromisoformat(str(day.date() if isinstance(day, datetime) else day)).isoformat()
    except ValueError:
        raise UsageError(f'"{day}" is not a date. Write it as 2025-06-30.') from None


def texts(given: str | Iterable[str], argument: str) -> list[str]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(each, str) for each in listed):
        raise UsageError(f"{argument} must be text, but is {given!r}.")
    return listed


def change_texts(changes: Mapping[str, Any] | str | Iterable[str] | None) -> list[str]:
    if not isinstance(changes, Mapping):
        return [] if changes is None else texts(changes, "changes")
    return [_change_text(key, changes[key]) for key in texts(changes, "each key of changes")]


def _change_text(key: str, value: Any) -> str:
    from fleetrisk.toml_values import toml_value

    if "=" in key:
        raise UsageError.at(Place(key=key), "a key cannot hold =. Name a mode or a plan by its number.")
    try:
        return f"{key}={'' if value is None else toml_value(_plain(value))}"
    except (TypeError, ValueError):
        problem = f"a case file cannot hold {value!r}. Give a number, text, a date, a list or a mapping."
        raise UsageError.at(Place(key=key), problem) from None


def _plain(value: Any) -> Any:
    """Python's own types for those of numpy and pandas."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, datetime):
        return value.date()
    if hasattr(value, "tolist"):
        return _plain((value.astype("datetime64[D]") if value.dtype.kind == "M" else value).tolist())
    return value
