"""Progress on long work, without a line for every step of short work."""

import logging
from time import monotonic

log = logging.getLogger("fleetrisk")

_SECONDS_BETWEEN_LINES = 2.0


class Progress:
    def __init__(self) -> None:
        self._last = monotonic()

    def tell(self, message: str) -> None:
        if monotonic() - self._last >= _SECONDS_BETWEEN_LINES:
            self._last = monotonic()
            log.info("%s", message)
