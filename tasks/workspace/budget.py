"""What one case may cost, and stopping work that costs more."""

import ctypes
import threading
from collections.abc import Callable, Sized
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import psutil

from schemas.errors import InputError
from schemas.settings import Settings

T = TypeVar("T")

POLL_SECONDS = 0.05
# More than a tree can use within its own limits, so that those are what refuse it.
_TREE_SECONDS = 600
_TREE_MEGABYTES = 8_000


class OverBudgetError(InputError):
    pass


@dataclass(frozen=True)
class Usage:
    seconds: float
    """Of processor time, in one thread: idle threads of the linear algebra spin, and more so under load."""
    megabytes: float

    @classmethod
    def of(cls, process: psutil.Process, thread_id: int) -> "Usage":
        # macOS gives threads other ids.
        threads = [each.user_time + each.system_time for each in process.threads() if each.id == thread_id]
        return cls(threads[0] if threads else sum(process.cpu_times()[:2]), process.memory_info().rss / 1e6)


@dataclass(frozen=True)
class Budget:
    seconds: float
    megabytes: float

    @classmethod
    def of(cls, settings: Settings) -> "Budget":
        return cls(settings.case_seconds, settings.case_megabytes)

    def with_trees(self, models: Sized) -> "Budget":
        if not models:
            return self
        seconds, megabytes = _TREE_SECONDS * len(models), _TREE_MEGABYTES
        return replace(self, seconds=self.seconds + seconds, megabytes=self.megabytes + megabytes)

    def overrun(self, start: Usage, now: Usage) -> OverBudgetError | None:
        if now.seconds - start.seconds > self.seconds:
            limit, setting = f"{self.seconds:g} seconds of processor time", "case_seconds"
        elif now.megabytes - start.megabytes > self.megabytes:
            limit, setting = f"{self.megabytes:,.0f} MB of memory", "case_megabytes"
        else:
            return None
        return OverBudgetError(
            f"the case was stopped at its budget of {limit}. Check it for extreme values, "
            f"give it fewer plans or a shorter horizon, or raise {setting} in fleetrisk.toml."
        )


class _Stop(BaseException):
    """No `except Exception` in the work may swallow it."""


def within(budget: Budget, work: Callable[[], T]) -> T:
    """Raises OverBudgetError in work that cannot leave this process, once its call of NumPy or DuckDB returns."""
    watch = _Watch(budget)
    try:
        try:
            watch.start()
            return work()
        finally:
            watch.end()
    except _Stop:
        raise watch.overrun from None


class _Watch(threading.Thread):
    overrun: OverBudgetError

    def __init__(self, budget: Budget) -> None:
        super().__init__(daemon=True)
        self._budget, self._watched = budget, threading.current_thread()
        self._ended, self._turn = threading.Event(), threading.Lock()

    def run(self) -> None:
        # Most work ends before the first look, and so costs no reading.
        if self._ended.wait(POLL_SECONDS):
            return
        with suppress(psutil.Error):
            process, thread_id = psutil.Process(), self._watched.native_id or 0
            start = Usage.of(process, thread_id)
            while not self._ended.wait(POLL_SECONDS):
                if overrun := self._budget.overrun(start, Usage.of(process, thread_id)):
                    self._stop_with(overrun)
                    return

    def _stop_with(self, overrun: OverBudgetError) -> None:
        with self._turn:
            if not self._ended.is_set():
                self.overrun = overrun
                thread = ctypes.c_ulong(self._watched.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Stop))

    def end(self) -> None:
        with self._turn:
            self._ended.set()
