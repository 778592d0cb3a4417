"""Values as TOML."""

from typing import Any

import tomlkit
from tomlkit.items import Item


def toml_value(value: Any) -> str:
    """On one line, to stand after `key =`."""
    return _inline(value).as_string()


def _inline(value: Any) -> Item:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    item: Item = tomlkit.item(value)
    return item
