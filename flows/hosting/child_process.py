"""Child processes that end with their parent, even if it is killed: each watches a pipe that only it holds."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from threading import Lock, Thread
from typing import IO, Any


class Child:
    """The parent's end. Messages are JSON, one a line."""

    def __init__(
        self,
        module: str,
        *arguments: object,
        folder: Path,
        env: Mapping[str, str],
        log: IO[bytes] | None = None,
    ) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            cwd=folder,
            env=env,
            # Ctrl-C goes to the parent alone, which stops its children in order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._to, self._from = self._process.stdin, self._process.stdout

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Any) -> None:
        # A child that has died is found by `is_alive`.
        with suppress(OSError):
            self._to.write(json.dumps(message).encode() + b"\n")
            self._to.flush()

    def messages(self) -> Iterator[Any]:
        with self._from:
            yield from (json.loads(line) for line in self._from if line.endswith(b"\n"))

    def stop(self, patience_seconds: float) -> None:
        with suppress(OSError):
            self._to.close()
        try:
            self._process.wait(patience_seconds)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class Parent:
    """The child's end."""

    def __init__(self, on_message: Callable[[Any], None], on_gone: Callable[[], None]) -> None:
        # The pipes leave the standard streams, so that libraries and grandchildren cannot touch them.
        self._from, self._to = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._sending = Lock()
        Thread(target=self._listen, args=(on_message, on_gone), daemon=True).start()

    def _listen(self, on_message: Callable[[Any], None], on_gone: Callable[[], None]) -> None:
        with suppress(OSError):
            for line in self._from:
                on_message(json.loads(line))
        on_gone()

    def send(self, message: Any) -> None:
        with self._sending, suppress(OSError):
            self._to.write(json.dumps(message).encode() + b"\n")
