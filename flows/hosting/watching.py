"""Noticing new and changed files. It polls, since network shares give no events."""

from pathlib import Path
from time import monotonic

from tasks.ingest.inbox import fingerprint, is_record_file, shown_name, waiting_files
from tasks.ingest.settled_files import QUIET_SECONDS, open_for_writing, quiet_seconds
from tasks.workspace.paths import Workspace

# Files that keep coming are folded into one run, but for no longer than this.
_BURST_SECONDS = 10.0


def definition_files(workspace: Workspace) -> list[Path]:
    """Cases, their models and the settings."""
    cases = workspace.cases
    found = [path for path in cases.rglob("*") if is_record_file(path.relative_to(cases)) and path.is_file()]
    return [*found, workspace.settings_file]


class Watcher:
    """What is there when it starts is not news: catching up sees to that."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._seen = self._look()
        self._changed_at: dict[Path, float] = {}

    def _look(self) -> dict[Path, tuple[int, int] | None]:
        paths = [*waiting_files(self._workspace), *definition_files(self._workspace)]
        return {path: fingerprint(path) for path in paths}

    def news(self) -> list[str]:
        """The names of files that have changed and come to rest. Each change is given once."""
        now, seen = monotonic(), self._look()
        for path in seen.keys() | self._seen.keys():
            if path not in seen and path.is_relative_to(self._workspace.inbox):
                self._changed_at.pop(path, None)
            elif seen.get(path) != self._seen.get(path):
                self._changed_at[path] = now
        self._seen = seen
        quiet = {path: now - changed for path, changed in self._changed_at.items()}
        if not quiet or (min(quiet.values()) < QUIET_SECONDS and max(quiet.values()) < _BURST_SECONDS):
            return []
        at_rest = {path for path in quiet if quiet[path] >= self._quiet_seconds(path)}
        at_rest -= open_for_writing(at_rest)
        for path in at_rest:
            del self._changed_at[path]
        return sorted(map(shown_name, at_rest))

    def _quiet_seconds(self, path: Path) -> float:
        return quiet_seconds(path) if path.is_relative_to(self._workspace.inbox) else QUIET_SECONDS
