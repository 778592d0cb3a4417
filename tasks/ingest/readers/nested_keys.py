"""Objects within a JSON record, as columns. One that has nothing to do with ours stays whole, as an attribute."""

from collections.abc import Callable, Iterator
from typing import Any

from schemas.errors import InputError, Place
from schemas.headers import COLUMN_BY_HEADER, folded
from tasks.ingest.readers import limits
from tasks.ingest.readers.tally import quoted

Path = tuple[str, ...]
Keys = dict[str, "Keys"]

_DEPTH = 3
_ITS_VALUE = ("id", "code", "name", "value", "no", "date")
_MAY_BE_ANYTHING = ("reported", "built", "day", "month", "year", "minutes")
_WRAPPERS = ("attributes", "properties", "fields", "data", "record")


def gather(keys: Keys, record: dict[str, Any], place: Place, depth: int = 1) -> None:
    """Adds a record's keys to those seen so far."""
    for key, value in record.items():
        inner = keys.setdefault(key, {})
        if isinstance(value, dict) and depth < _DEPTH and len(inner) + len(value) <= limits.COLUMNS:
            gather(inner, value, place, depth + 1)
    limits.check_columns(place, len(keys))


def columns_of(keys: Keys, is_known: Callable[[str], bool], place: Place) -> list[tuple[str, Path]]:
    """Each column's title, and the keys that lead to its value."""
    return [column for key in keys for column in _columns(key, (key,), keys[key], is_known, place)]


def value_at(record: dict[str, Any], title: str, path: Path) -> Any:
    """Where a column has its object's own name, a record may as well give the value bare."""
    value: Any = record
    for key in path:
        if not isinstance(value, dict):
            return value if title == path[0] else None
        value = value.get(key)
    return value


def _columns(
    title: str, path: Path, keys: Keys, is_known: Callable[[str], bool], place: Place
) -> Iterator[tuple[str, Path]]:
    known = {key for key in keys if is_known(f"{title}.{key}")}
    if not keys or not (is_known(title) or known or any(is_known(key) or keys[key] for key in keys)):
        yield title, path
        return
    column = COLUMN_BY_HEADER.get(folded(title))
    # An aircraft's registration and model are the record's own; an engine's or a part's are not.
    is_ours = column == "unit_id" or folded(title) in _WRAPPERS
    titles = {
        key: key if is_ours and key not in known and is_known(key) else f"{title}.{key}" for key in keys
    }
    meanings = {COLUMN_BY_HEADER.get(folded(each)) for each in titles.values()}
    has_its_value = column in meanings or (column == "unit_id" and meanings & {"registration", "serial"})
    is_named_by_user = any(folded(titles[key]) not in COLUMN_BY_HEADER for key in known)
    if column and column not in _MAY_BE_ANYTHING and not has_its_value and not is_named_by_user:
        titles[_main_key(title, column, keys, place)] = title
    if not is_ours and (not column or column in _MAY_BE_ANYTHING):
        # Queries may read the object as it came.
        yield title, path
    for key, inner in keys.items():
        yield from _columns(titles[key], (*path, key), inner, is_known, place)


def _main_key(title: str, column: str, keys: Keys, place: Place) -> str:
    alike = [key for key in keys if COLUMN_BY_HEADER.get(folded(key)) == column]
    candidates = alike or [key for key in keys if folded(key) in _ITS_VALUE]
    measures = [key for key in keys if folded(key) in ("unit", "units", "uom")]
    if len(candidates) != 1 or measures:
        nested = ", ".join(quoted(f"{title}.{key}") for key in list(keys)[:20])
        raise InputError.at(
            place,
            f"{quoted(title)} holds several things: {nested}. Name the one that is {column} under "
            "[columns] in fleetrisk.toml, with its nested key on the left and our column on the right.",
        )
    return candidates[0]
