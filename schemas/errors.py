"""The one kind of error that is shown to a user without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Something that the user can mend. The message names the place and the remedy."""


class UsageError(InputError):
    """The command was called wrongly."""


def nearest(name: str, valid: Iterable[str], count: int = 3) -> str:
    """The valid names most like `name`, quoted for a message."""
    closest = get_close_matches(name, list(valid), n=count, cutoff=0)
    return ", ".join(f'"{match}"' for match in closest)
