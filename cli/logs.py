"""The steps' progress, warnings and errors, on standard error."""

import logging
from time import strftime

from cli.output import tell


class _Terminal(logging.Handler):
    with_times = False

    def emit(self, record: logging.LogRecord) -> None:
        time = strftime("%Y-%m-%d %H:%M:%S ") if self.with_times else ""
        try:
            if record.levelno >= logging.ERROR:
                tell(f"{time}error: {record.getMessage()}", "red")
            elif record.levelno >= logging.WARNING:
                tell(f"{time}warning: {record.getMessage()}", "yellow")
            else:
                tell(time + record.getMessage(), "dim")
        except OSError:
            # A log on a full disk must not stop the notice that says so.
            self.handleError(record)


_HANDLER = _Terminal()


def show_logs() -> None:
    """Call it again after importing Prefect, which replaces the logger's handlers."""
    log = logging.getLogger("fleetrisk")
    log.setLevel(logging.INFO)
    log.addHandler(_HANDLER)
    log.propagate = False


def show_times() -> None:
    """For a command that runs for days."""
    _HANDLER.with_times = True
