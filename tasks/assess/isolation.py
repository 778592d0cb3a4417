"""Assessing in a fork of this process, which can be killed in the middle of a call of NumPy.

One fork serves a whole batch. It shares the jobs and the imports, so it starts in milliseconds.
"""

import ctypes
import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from time import thread_time
from typing import NoReturn

import psutil

from schemas.errors import InputError
from tasks.assess.case import CaseResult
from tasks.evidence.jobs import CaseJob
from tasks.workspace.budget import POLL_SECONDS, Budget, Usage

log = logging.getLogger("fleetrisk")

# Windows has no fork, and macOS's own libraries do not survive one.
CAN_FORK = sys.platform == "linux"
_MOST_IDLE_POLLS = round(30 / POLL_SECONDS)
_PR_SET_PDEATHSIG = 1

Assess = Callable[[CaseJob], CaseResult]


class NoForkError(Exception):
    """No fault of the case: there is no room for a process, or it waits on a lock that another thread held."""


def assess_in_fork(jobs: Sequence[CaseJob], assess: Assess, budget: Budget) -> Iterator[CaseResult]:
    """The results in order, up to a job that overruns or kills the fork: for that one, raises InputError."""
    parent, (ours, theirs) = os.getpid(), Pipe(duplex=False)
    with ours:
        with theirs, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            try:
                pid = os.fork()
            except (OSError, RuntimeError) as error:
                raise NoForkError from error
            if not pid:
                _serve(parent, theirs, jobs, assess)
        try:
            fork = psutil.Process(pid)
            for job in jobs:
                result = _result_of(fork, ours, budget.with_trees(job.source.models))
                yield replace(result, source=replace(result.source, case=job.source.case))
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _result_of(fork: psutil.Process, pipe: Connection, budget: Budget) -> CaseResult:
    start, last, idle_polls = None, None, 0
    while True:
        if pipe.poll(POLL_SECONDS):
            try:
                message = pipe.recv()
            except (EOFError, OSError):
                raise InputError(
                    "the process that assessed the case died, perhaps for lack of memory. "
                    "Check the case for extreme values."
                ) from None
            if isinstance(message, CaseResult):
                return message
            if isinstance(message, Usage):
                start = message
            else:
                log.log(message[0], "%s", message[1])
            continue
        with suppress(psutil.NoSuchProcess):
            now = Usage.of(fork, fork.pid)
            if start and (overrun := budget.overrun(start, now)) and not pipe.poll():
                raise overrun
            is_idle = now == last and fork.status() == psutil.STATUS_SLEEPING
            last, idle_polls = now, idle_polls + 1 if is_idle else 0
            # A large tree is built in a process of its own, and the fork sleeps meanwhile.
            if idle_polls >= _MOST_IDLE_POLLS and not fork.children():
                raise NoForkError
            idle_polls %= _MOST_IDLE_POLLS


class _ToParent(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self._pipe.send((record.levelno, record.getMessage()))


def _serve(parent: int, pipe: Connection, jobs: Sequence[CaseJob], assess: Assess) -> NoReturn:
    try:
        _let_go_of_parent(parent, pipe)
        process = psutil.Process()
        for job in jobs:
            pipe.send(Usage(thread_time(), process.memory_info().rss / 1e6))
            result = assess(job)
            # The parent has the case, and a method that was defined at run time cannot be pickled.
            pipe.send(replace(result, source=replace(result.source, case=None)))
    finally:
        # Neither the parent's `finally` blocks nor its exit handlers may run here.
        os._exit(0)


def _let_go_of_parent(parent: int, pipe: Connection) -> None:
    """The fork ends with its parent, and holds none of its locks, sockets or databases."""
    gc.freeze()
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(0)
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Replaced, not closed: an object of the parent's would otherwise close a number that is in new use.
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/proc/self/fd")):  # noqa: PTH208
        if descriptor > 2 and descriptor not in (pipe.fileno(), nothing):
            os.dup2(nothing, descriptor, inheritable=False)
    log.handlers, log.propagate = [_ToParent(pipe)], False
