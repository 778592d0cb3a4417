"""Who is told, through Apprise. A receiver's URL holds secrets, so nothing here shows or stores it."""

import hmac
import logging
import os
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from time import monotonic
from typing import Any

from schemas.errors import InputError
from schemas.toml_file import read_text
from tasks.workspace.paths import Workspace
from warehouse.notices import Notice

VARIABLE = "FLEETRISK_NOTIFY"

# A comma may also stand inside a URL, between its recipients.
_BETWEEN_URLS = re.compile(r"[\s,]+(?=[\w+-]+://)")
_NOTIFY_SETTING = re.compile(r"""^\s*notify\s*=\s*(\[("[^"]*"|'[^']*'|[^]"'])*]|.*)""", re.MULTILINE)
_HTTP_STATUS = re.compile(r"error=(\d{3})\b")
_SEND_SECONDS = 30
# A slower failure may be a time-out, after which the notice may have arrived.
_PROMPT_SECONDS = 2
_BUSY_STATUSES = ("429", "502", "503")


@dataclass(frozen=True)
class Refusal:
    reason: str
    is_transient: bool = False
    """Whether trying again at once may work, and can give nobody the notice twice."""


class Receiver:
    def __init__(self, url: str, place: str) -> None:
        self._url, self._place = url, place

    @cached_property
    def _service(self) -> Any:
        from apprise import Apprise  # Slow to import, and most runs send nothing.

        # Apprise's own log quotes URLs.
        logging.getLogger("apprise").propagate = False
        return Apprise.instantiate(self._url)

    @property
    def name(self) -> str:
        return self._place if self._service is None else f"{self._place} ({self._service.service_name})"

    @property
    def fault(self) -> str | None:
        """What is wrong with the URL itself."""
        if self._service is None:
            return f"{self.name} is no Apprise URL. Write it like mailtos://USER:PASSWORD@example.com."
        return None

    def token(self, key: bytes) -> str:
        """Tells receivers apart, and gives nothing to guess a password against without the key."""
        return hmac.new(key, self._url.encode(errors="replace"), "sha256").hexdigest()[:16]

    def send(self, notice: Notice) -> Refusal | None:
        """Returns why it failed, if it did."""
        from apprise import Apprise  # Slow to import, and most runs send nothing.

        if self.fault:
            return Refusal(self.fault)
        start = monotonic()
        result = Apprise(self._service).notify(
            notice.body,
            " ".join(f"fleetrisk: {notice.title}".split()),
            notice.severity,
            body_format="text",
            timeout=_SEND_SECONDS,
        )
        if result:
            return None
        status = _HTTP_STATUS.search(" ".join(entry.message for entry in result.logs()))
        answer = f"answered with HTTP status {status[1]}" if status else "could not be reached, or refused it"
        is_passing = status[1] in _BUSY_STATUSES if status else monotonic() - start < _PROMPT_SECONDS
        # A URL with several recipients fails if one does, though the others have the notice.
        return Refusal(f"{self.name} {answer}.", is_passing and len(self._service) == 1)


def receivers_of(workspace: Workspace) -> list[Receiver]:
    sources = {
        "fleetrisk.toml": _in_settings(workspace),
        VARIABLE: _BETWEEN_URLS.split(os.environ.get(VARIABLE, "").strip(" \t\r\n,")),
    }
    places = {
        url.strip(): f"Receiver {number} in {source}"
        for source, urls in sources.items()
        for number, url in enumerate(urls, 1)
    }
    return [Receiver(url, place) for url, place in places.items() if url]


def _in_settings(workspace: Workspace) -> list[str]:
    try:
        return workspace.settings().notify
    except InputError:
        # People must hear of a mistake elsewhere in the file.
        with suppress(InputError, tomllib.TOMLDecodeError):
            if found := _NOTIFY_SETTING.search(read_text(workspace.settings_file, "fleetrisk.toml")):
                given = tomllib.loads(found[0])["notify"]
                return list(map(str, given if isinstance(given, list) else [given]))
        return []
