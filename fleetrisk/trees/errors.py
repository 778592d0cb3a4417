"""What can go wrong with a tree, and the limits past which one is refused."""

import time
from dataclasses import dataclass


class TreeError(ValueError):
    """A tree that cannot be solved as it stands. `name` is the gate or event at fault, if there is one."""

    def __init__(self, message: str, name: str | None = None) -> None:
        super().__init__(message)
        self.name = name


class TooLargeError(TreeError):
    """A tree past one of the `Limits`."""


@dataclass(frozen=True)
class Limits:
    """All but `seconds` are counts, so that a tree is solved or refused alike on every machine."""

    nodes: int = 30_000_000
    """Decision-diagram nodes made for one module."""
    states: int = 1_000_000
    """States of one Markov chain."""
    operations: float = 4e9
    """Arithmetic on one chain or diagram in one call."""
    seconds: float = 90.0
    """Of processor time."""


class Deadline:
    """Counts this thread's processor time, so that a busy machine refuses no more than an idle one."""

    def __init__(self, limits: Limits) -> None:
        self._seconds = limits.seconds
        self._end = time.thread_time() + limits.seconds

    def seconds_left(self) -> float:
        return self._end - time.thread_time()

    def spend(self, seconds: float) -> None:
        """Counts the time of another process."""
        self._end -= seconds

    def check(self) -> None:
        if self.seconds_left() <= 0:
            raise self.passed()

    def passed(self) -> TooLargeError:
        return too_large(f"{self._seconds:g} seconds of processor time")


def too_large(limit: str) -> TooLargeError:
    return TooLargeError(
        f"solving this tree would pass the limit of {limit}. "
        "Split it, or let fewer events be shared between its branches."
    )
