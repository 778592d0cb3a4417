"""The steps' progress, warnings and errors, on standard error."""

import logging

from cli.output import tell, warn


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            tell(f"error: {record.getMessage()}", "red")
        elif record.levelno >= logging.WARNING:
            warn(record.getMessage())
        else:
            tell(record.getMessage(), "dim")


_HANDLER = _Terminal()


def show_logs() -> None:
    """Call it again after importing Prefect, which replaces the logger's handlers."""
    log = logging.getLogger("fleetrisk")
    log.setLevel(logging.INFO)
    log.addHandler(_HANDLER)
    log.propagate = False
