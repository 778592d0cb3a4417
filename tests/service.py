"""`fleetrisk` as a process that goes on while a test or a benchmark watches it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

PATIENCE_SECONDS = 400


class Process:
    def __init__(self, *arguments, cwd=None, env=None):
        self._folder = TemporaryDirectory()
        self._log = Path(self._folder.name) / "log"
        with self._log.open("wb") as log:
            self.popen = subprocess.Popen(
                [Path(sys.executable).parent / "fleetrisk", *map(str, arguments)],
                stdout=log,
                stderr=log,
                cwd=cwd,
                env={**os.environ, **(env or {})},
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.popen.terminate()
        try:
            self.popen.wait(PATIENCE_SECONDS)
        finally:
            self.popen.kill()
            self._folder.cleanup()

    @property
    def log(self):
        return self._log.read_text("utf-8", "replace")

    def children(self, module=""):
        found = psutil.Process(self.popen.pid).children(recursive=True)
        return [child for child in found if is_alive(child) and module in " ".join(child.cmdline())]

    def until(self, condition, every=0.2):
        """Returns the condition's first true value. Fails with the log if the process ends first."""

        def while_alive():
            is_over = self.popen.poll() is not None
            value = condition()
            assert value or not is_over, self.log
            return value

        return eventually(while_alive, every, explain=lambda: self.log)

    def until_said(self, words):
        self.until(lambda: words in self.log)


def eventually(condition, every=0.2, explain=str):
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < give_up, explain()
        time.sleep(every)
    return value


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
