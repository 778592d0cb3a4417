"""JSON and JSON Lines. In JSON a record's place in its list stands for its line."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.nested_keys import Keys, columns_of, gather, value_at
from tasks.ingest.readers.sheet import Row, Sheet, place_of
from tasks.ingest.readers.tally import quoted

_Records = Callable[[], Iterable[tuple[int, Any]]]
_HALF_A_CHARACTER = re.compile(r"\\u[dD][89a-fA-F]")


def json_sheets(file: str, part: str, path: Path, is_known: Callable[[str], bool]) -> Iterator[Sheet]:
    place = place_of(file, part)
    if _is_json_lines(path):
        yield _sheet(file, part, partial(_json_lines, path, place), is_known)
        return
    limits.check_size(place, path.stat().st_size, limits.DOCUMENT_BYTES, "this JSON document")
    try:
        document = _parsed(path.read_text(encoding="utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError.at(place, f"this JSON is broken or cut off ({error}). Export it again.") from error
    lists = {"": by_column} if (by_column := _by_column(document)) else dict(_lists_in(document, ""))
    lists = lists or {"": [document]}
    for key, records in lists.items():
        label = ", ".join(filter(None, (part, key if len(lists) > 1 else "")))
        if records and isinstance(records[0], list):
            rows = [Row(n, row if isinstance(row, list) else [row]) for n, row in enumerate(records, 1)]
            yield Sheet(file, label, rows.copy)
        else:
            yield _sheet(file, label, partial(enumerate, records, 1), is_known)


def _by_column(document: Any) -> list[dict[str, Any]]:
    """The records of {"x": [1, 2]}, or of {"x": {"0": 1, "1": 2}} as pandas writes it."""
    if not isinstance(document, dict):
        return []
    columns = [
        list(each.values()) if isinstance(each, dict) and all(map(str.isdigit, each)) else each
        for each in document.values()
    ]
    indexes = {tuple(each) for each in document.values() if isinstance(each, dict)}
    if (
        not all(isinstance(each, list) for each in columns)
        or len(indexes) > 1
        or len(columns) > limits.COLUMNS
    ):
        return []
    if any(isinstance(cell, dict | list) for each in columns for cell in each):
        return []
    return [dict(zip(document, row, strict=True)) for row in zip_longest(*columns)]


def _lists_in(value: Any, key: str) -> Iterator[tuple[str, list[Any]]]:
    """The lists of records, bare or wrapped as in {"data": [...]}."""
    if isinstance(value, list) and (not value or any(isinstance(item, dict | list) for item in value)):
        yield key, value
    elif isinstance(value, dict) and key.count(".") < 3:
        for inner, item in value.items():
            yield from _lists_in(item, f"{key}.{inner}" if key else inner)


def _parsed(text: str) -> Any:
    value = json.loads(text, object_pairs_hook=_without_repeats)
    if _HALF_A_CHARACTER.search(text):
        # JSON can escape half a character, which no other format can hold; this raises on one.
        json.dumps(value, ensure_ascii=False).encode()
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("an object has the same key twice")
    return record


def _is_json_lines(path: Path) -> bool:
    with path.open(encoding="utf-8-sig") as file:
        lines = file.read(2 * limits.LINE_BYTES).strip().split("\n", 2)
    return len(lines) > 1 and lines[0].startswith("{") and lines[0].rstrip().endswith("}")


def _json_lines(path: Path, place: Place) -> Iterator[tuple[int, Any]]:
    with path.open(encoding="utf-8-sig") as file:
        for number, line in enumerate(iter(partial(file.readline, limits.LINE_BYTES + 1), ""), 1):
            limits.check_size(place, len(line), limits.LINE_BYTES, f"line {number}")
            if not line.strip():
                continue
            try:
                yield number, _parsed(line)
            except (ValueError, RecursionError) as error:
                if not line.endswith("\n"):
                    raise InputError.at(place.at(number), "the file is cut off. Export it again.") from error
                yield number, line.strip()


def _sheet(file: str, part: str, records: _Records, is_known: Callable[[str], bool]) -> Sheet:
    place = place_of(file, part)
    keys: Keys = {}
    with_lists: dict[str, None] = {}
    for _, record in records():
        if not isinstance(record, dict):
            continue
        if not {dict, list}.isdisjoint(map(type, record.values())):
            with_lists |= {
                k: None for k, v in record.items() if isinstance(v, list) and v and isinstance(v[0], dict)
            }
        elif record.keys() <= keys.keys():
            continue
        gather(keys, record, place)
    columns = columns_of(keys, is_known, place)
    is_flat = all(len(path) == 1 for _, path in columns)

    def rows() -> Iterator[Row]:
        yield Row(0, [title for title, _ in columns])
        for line, record in records():
            if not isinstance(record, dict):
                yield Row(line, [str(record)], "is not a JSON object")
            elif is_flat:
                yield Row(line, [record.get(key) for key in keys])
            else:
                yield Row(line, [value_at(record, title, path) for title, path in columns])

    sheet = Sheet(file, part, rows)
    sheet.warnings += [
        f"{place}: {quoted(key)} holds a list of objects, which is kept only as text. If they are records, give "
        "them a list of their own."
        for key in with_lists
    ]
    return sheet
