"""The way from one version of a case and its models to another, one key at a time."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

import tomlkit

from fleetrisk.toml_values import toml_value
from schemas.errors import InputError
from schemas.toml_file import parse_toml
from tasks.assess.case_schema import checked_case
from tasks.explain.record_steps import Cause
from tasks.wording import counted, some_of
from tasks.workspace.case_files import CaseSource

MOST_KEYS_APART = 12
"""More edited keys than this are taken together."""

_EDIT = "case edit"
_LONGEST_VALUE_SHOWN = 40

Path = tuple[str, ...]


class _Named(dict[str, Any]):
    """A list of tables, such as `[[modes]]`, by their names."""


def edit_steps(old: CaseSource, new: CaseSource) -> Iterator[tuple[Cause, CaseSource | None]]:
    """Each edit with the case after it; None where the edit is valid only together with later ones."""
    if (old.text, old.models) == (new.text, new.models):
        return
    files, wanted = _files(old), _files(new)
    # A model that the case has only now begun to read, or has ceased to, comes and goes with that key.
    files, wanted = wanted | files, files | wanted
    edits = list(_differences(files, wanted, ()))
    keys = [_key(path) for path, _, _ in edits]
    if len(edits) > MOST_KEYS_APART:
        yield Cause(_EDIT, f"{counted(len(keys), 'edit')} ({some_of(keys)})", case_keys=keys), new
        return
    for key, (path, before, after) in zip(keys, edits, strict=True):
        _set(files, path, deepcopy(after))
        yield Cause(_EDIT, _described(key, before, after), case_keys=[key]), _source(new, files)


def _files(source: CaseSource) -> dict[str, Any]:
    """The case under the name "", and each model: as tables if it is TOML, else as text."""
    files: dict[str, Any] = {"": _by_name(parse_toml(source.text or "", source.file)), **source.models}
    for name, text in source.models.items():
        if name.lower().endswith(".toml"):
            with suppress(tomllib.TOMLDecodeError):
                files[name] = tomllib.loads(text)
    return files


def _by_name(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _by_name(item) for key, item in value.items()}
    if isinstance(value, list) and value and all(isinstance(each, dict) and "name" in each for each in value):
        named = _Named((str(each["name"]), _by_name(each)) for each in value)
        return named if len(named) == len(value) else value
    return value


def _as_written(value: Any) -> Any:
    if isinstance(value, _Named):
        return [_as_written(item) for item in value.values()]
    return {key: _as_written(item) for key, item in value.items()} if isinstance(value, dict) else value


def _differences(old: Any, new: Any, path: Path) -> Iterator[tuple[Path, Any, Any]]:
    """None stands for a key that is absent."""
    if len(path) == 2 and not path[0] and path[1] in ("usage", "guidelines"):
        old, new = old or {}, new or {}
    if isinstance(old, dict) and type(old) is type(new):
        for key in old | new:
            yield from _differences(old.get(key), new.get(key), (*path, key))
    elif old != new:
        yield path, old, new


def _set(table: dict[str, Any], path: Path, value: Any) -> None:
    for key in path[:-1]:
        table = table.setdefault(key, {})
    if value is None:
        del table[path[-1]]
    else:
        table[path[-1]] = value


def _key(path: Path) -> str:
    return ": ".join(filter(None, (path[0], ".".join(path[1:]))))


def _described(key: str, before: Any, after: Any) -> str:
    values = [toml_value(value) for value in (before, after) if value is not None]
    is_short = all(len(value) <= _LONGEST_VALUE_SHOWN for value in values)
    if after is None:
        return f"{key} removed"
    if before is None:
        return f"{key} set to {values[0]}" if is_short else f"{key} added"
    return f"{key} edited" + (f" from {values[0]} to {values[1]}" if is_short else "")


def _source(like: CaseSource, files: Mapping[str, Any]) -> CaseSource | None:
    try:
        case = checked_case(_as_written(files[""]), like.file)
    except InputError:
        return None
    models = {name: _text(files[name]) for name in case.model_files if name in files}
    return CaseSource(like.case_id, None, case, models)


def _text(model: str | dict[str, Any]) -> str:
    return model if isinstance(model, str) else tomlkit.dumps(model)
