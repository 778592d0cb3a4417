"""Asking the pipeline, in a process of its own.

Its packages have names that Prefect projects use too (`flows`, `tasks`), and it sets up Prefect and logging in its
own way. In a child process none of that meets the caller's. `cli.api` is the other end.
"""

import json
import logging
import os
import subprocess
import sys
import warnings
from base64 import b64decode
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

from fleetrisk.errors import FleetriskError, FleetriskWarning, from_message

if TYPE_CHECKING:
    from pandas import DataFrame

SECONDS_TO_STOP = 10
_PACKAGE = Path(__file__).resolve().parent
_HOW_TO_REACH_A_SERVER = ("PREFECT_API_", "PREFECT_CLIENT_")


@dataclass
class Answer:
    value: Any = None
    error: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    arrow: bytearray = field(default_factory=bytearray)
    is_whole: bool = False

    def frame(self) -> "DataFrame":
        from fleetrisk.frames import read_frame

        return read_frame(self.arrow)


def ask(request: str, workspace: Path, **arguments: Any) -> Answer:
    question = json.dumps({"request": request, "workspace": str(workspace), "arguments": arguments})
    with TemporaryFile() as log:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "cli.api"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            # Prefect would read the caller's prefect.toml and .env from their folder.
            cwd=_PACKAGE,
            env=_environment(),
            # Ctrl-C goes to the caller alone. The child stops when its input closes, as it does if we are killed.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            answer = _converse(child, question)
        finally:
            _stop(child)
        if not answer.is_whole:
            log.seek(0)
            said = log.read()[-4000:].decode("utf-8", "replace")
            raise FleetriskError(f"fleetrisk failed, with exit code {child.returncode}.\n{said}".strip())
    _warn_caller(answer.warnings)
    if answer.error:
        raise from_message(answer.error)
    return answer


def _environment() -> dict[str, str]:
    has_server = bool(os.environ.get("PREFECT_API_URL"))

    def is_passed_on(name: str) -> bool:
        # The caller's other settings are for their own flows, profile and database.
        reaches_server = has_server and name.startswith(_HOW_TO_REACH_A_SERVER) and "DATABASE" not in name
        return reaches_server or not name.startswith("PREFECT_")

    theirs = [Path(each).absolute() for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each]
    path = os.pathsep.join(map(str, [_PACKAGE.parent, *theirs]))
    return {name: value for name, value in os.environ.items() if is_passed_on(name)} | {"PYTHONPATH": path}


def _converse(child: "subprocess.Popen[bytes]", question: str) -> Answer:
    assert child.stdin and child.stdout
    # A child that has died is found by its missing answer.
    with suppress(OSError):
        child.stdin.write(question.encode() + b"\n")
        child.stdin.flush()
    answer = Answer()
    for line in child.stdout:
        match json.loads(line) if line.endswith(b"\n") else None:
            case {"log": text, "is_warning": is_warning}:
                logging.getLogger("fleetrisk").info("%s", text)
                answer.warnings += [text] if is_warning and text not in answer.warnings else []
            case {"arrow": chunk}:
                answer.arrow += b64decode(chunk)
            case {"value": value, "error": error}:
                answer.value, answer.error, answer.is_whole = value, error, True
                break
    return answer


def _stop(child: "subprocess.Popen[bytes]") -> None:
    assert child.stdin and child.stdout
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            pipe.close()
    try:
        with suppress(subprocess.TimeoutExpired):
            child.wait(SECONDS_TO_STOP)
    finally:
        child.kill()
        child.wait()


def _warn_caller(sentences: list[str]) -> None:
    caller = sys._getframe()
    while caller.f_back and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
    for sentence in sentences:
        # `warnings.warn` would be silent the second time that a line of the caller's met the same doubt.
        warnings.warn_explicit(sentence, FleetriskWarning, caller.f_code.co_filename, caller.f_lineno)
