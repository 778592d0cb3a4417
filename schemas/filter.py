"""A filter on the columns of units or reports, as in `where` and `match`."""

from typing import Annotated, Any

from pydantic import BeforeValidator


def _as_patterns(given: Any) -> list[str]:
    values = given if isinstance(given, list) else [given]
    if not values or any(isinstance(value, dict | list) for value in values):
        raise ValueError('give a value or a list of values, such as "5330" or ["5330", "5320"].')
    return [str(value) for value in values]


Filter = dict[str, Annotated[list[str], BeforeValidator(_as_patterns)]]
