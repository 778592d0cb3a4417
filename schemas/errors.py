"""The one kind of error that is shown to a user without a traceback, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches

# They are defined where a notebook can import them, whose own `schemas.py` may hide this package.
from fleetrisk.errors import NOWHERE, InputError, Place, UsageError

__all__ = ["NOWHERE", "InputError", "Place", "UsageError", "nearest"]


def nearest(name: object, valid: Iterable[str], count: int = 3) -> str:
    """The valid names most like `name`, quoted for a message."""
    closest = get_close_matches(str(name), list(valid), n=count, cutoff=0)
    return ", ".join(f'"{match}"' for match in closest)
