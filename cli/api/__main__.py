"""Answers one request, and stops as on Ctrl-C if the caller goes. Messages are JSON, and tables Arrow."""

import logging
import os
import signal
import time
from base64 import b64encode
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from cli.api.requests import REQUESTS
from fleetrisk.errors import InputError, Place, as_message
from fleetrisk.pipeline_process import SECONDS_TO_STOP
from flows.hosting.child_process import Parent

_CHUNK_BYTES = 1 << 20


class _ToCaller(logging.Handler):
    def __init__(self, caller: Parent) -> None:
        super().__init__()
        self._caller = caller

    def emit(self, record: logging.LogRecord) -> None:
        self._caller.send({"log": record.getMessage(), "is_warning": record.levelno >= logging.WARNING})


def main() -> None:
    # A caller in the background hands down an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    questions = SimpleQueue[dict[str, Any]]()
    caller = Parent(questions.put, _stop)
    log = logging.getLogger("fleetrisk")
    log.setLevel(logging.INFO)
    log.addHandler(_ToCaller(caller))
    question, value, fault = questions.get(), None, None
    try:
        value = REQUESTS[question["request"]](Path(question["workspace"]), **question["arguments"])
    except InputError as error:
        fault = error
    except OSError as error:
        message = f"{error}. Check the path, its permissions and the room on the disk."
        fault = InputError(message, Place(file=error.filename and str(error.filename)))
    if isinstance(value, memoryview):
        for start in range(0, len(value), _CHUNK_BYTES):
            caller.send({"arrow": b64encode(value[start : start + _CHUNK_BYTES]).decode()})
        value = None
    # The work is done, so the caller's going must not interrupt the way out.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    caller.send({"value": value, "error": fault and as_message(fault)})


def _stop() -> None:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(SECONDS_TO_STOP)
    os._exit(1)


if __name__ == "__main__":
    main()
