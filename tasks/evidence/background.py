"""What a case's earlier runs and its plans' starts add to its facts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Background:
    def digest(self) -> bytes:
        return b""
