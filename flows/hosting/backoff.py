"""Trying again, less and less often."""

from time import monotonic


class Backoff:
    def __init__(self, first_seconds: float, longest_seconds: float) -> None:
        self._first, self._longest = first_seconds, longest_seconds
        self._wait = first_seconds
        self._since: float | None = None

    def is_due(self, is_needed: bool) -> bool:
        """True when the need has lasted for the wait, which then doubles until the need is gone."""
        if not is_needed:
            self._since, self._wait = None, self._first
            return False
        if self._since is None:
            self._since = monotonic()
        if monotonic() - self._since < self._wait:
            return False
        self._since, self._wait = monotonic(), min(2 * self._wait, self._longest)
        return True
