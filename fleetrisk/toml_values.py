"""Values as TOML."""

from typing import Any

import tomlkit


def toml_value(value: Any) -> str:
    """On one line, to stand after `key =`."""
    # Within an array, tomlkit writes every table inline.
    array = tomlkit.array()
    array.append(value)
    return array.as_string()[1:-1]
