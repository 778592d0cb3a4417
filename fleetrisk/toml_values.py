"""Values as TOML."""

from typing import Any

import tomlkit


def toml_value(value: Any) -> str:
    """On one line, to stand after `key =`, and spaced as in the manual."""
    if isinstance(value, dict):
        pairs = ", ".join(
            f"{tomlkit.key(key).as_string()} = {toml_value(each)}" for key, each in value.items()
        )
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return str(tomlkit.item(value).as_string())
