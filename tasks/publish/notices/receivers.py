"""Who is told, through Apprise. A receiver's URL holds secrets, so nothing here shows or stores it."""

import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from time import monotonic
from typing import Any

from schemas.errors import InputError
from schemas.toml_file import parse_toml, read_text
from tasks.publish.notices.fitting import fitted
from tasks.publish.notices.receipts import Receipts
from tasks.wording import some_of
from tasks.workspace.paths import Workspace
from warehouse.notices import Notice

VARIABLE = "FLEETRISK_NOTIFY"

# A comma may also stand inside a URL, between its recipients.
_BETWEEN_URLS = re.compile(r"([\s,]+)(?=[\w+-]+://)")
_NOTIFY_SETTING = re.compile(r"""^\s*notify\s*=\s*(\[("[^"]*"|'[^']*'|[^]"'])*]|.*)""", re.MULTILINE)
_HTTP_STATUS = re.compile(r"error=(\d{3})\b")
_SEND_SECONDS = 30
# A slower failure may be a time-out, after which the notice may have arrived.
_PROMPT_SECONDS = 2
_BUSY_STATUSES = ("429", "502", "503")
_ABOUT_THE_NOTICE = ("400", "413", "422")
# Apprise loads its services on first use, and each receiver has a thread.
_LOADING = Lock()
_BEGUN = "begun"
_LINKS = ("http://", "https://", "ftp://", "file://")


@dataclass(frozen=True)
class Refusal:
    reason: str
    is_transient: bool = False
    """Whether trying again at once may work, and can give nobody the notice twice."""
    is_about_notice: bool = False
    """Whether the receiver may well take another."""


class Receiver:
    def __init__(self, url: str, place: str) -> None:
        self._url, self._place = url, place

    @cached_property
    def _service(self) -> Any:
        service = _service_at(self._url)
        if _is_email(service):
            _mail_each_alone(service)
        return service

    @property
    def name(self) -> str:
        return self._place if self._service is None else f"{self._place} ({self._service.service_name})"

    @property
    def fault(self) -> str | None:
        """What is wrong with the URL itself."""
        if self._service is None:
            return f"{self.name} is no Apprise URL. Write it like mailtos://USER:PASSWORD@example.com."
        return None

    def has_taken(self, receipts: Receipts) -> bool:
        return receipts.has(self._url)

    def has_begun(self, receipts: Receipts) -> bool:
        """Whether any of its recipients has the notice."""
        return receipts.has(self._url, _BEGUN)

    def send(self, notice: Notice, receipts: Receipts | None = None) -> Refusal | None:
        """Returns why it failed, if it did. Whoever is in `receipts` is passed over, and whoever gets it is added."""
        receipts = receipts or Receipts(b"")
        if self.has_taken(receipts):
            return None
        if self.fault:
            return Refusal(self.fault)
        try:
            refusal = self._send(notice, receipts)
        except Exception as error:
            # Its text may quote the URL.
            return Refusal(f"{self.name} failed ({type(error).__name__}).")
        if not refusal:
            receipts.add(self._url)
        return refusal

    def _send(self, notice: Notice, receipts: Receipts) -> Refusal | None:
        from apprise import Apprise  # Slow to import, and most runs send nothing.

        service, start = self._service, monotonic()
        self._keep_receipts(receipts)
        title, body = fitted(service, " ".join(f"fleetrisk: {notice.title}".split()), notice.body)
        result = Apprise(service).notify(
            body, title, notice.severity, body_format="text", timeout=_SEND_SECONDS
        )
        if result:
            return None
        found = _HTTP_STATUS.search(" ".join(entry.message for entry in result.logs()))
        status = found[1] if found else None
        answer = f"answered with HTTP status {status}" if status else "could not be reached, or refused it"
        if missed := self._addresses_missed(receipts):
            answer = f"could not deliver to {some_of(missed)}"
        is_passing = status in _BUSY_STATUSES if status else monotonic() - start < _PROMPT_SECONDS
        # A few services cannot say which of their recipients have the notice.
        return Refusal(
            f"{self.name} {answer}.", is_passing and len(service) == 1, status in _ABOUT_THE_NOTICE
        )

    def _keep_receipts(self, receipts: Receipts) -> None:
        """Apprise's services ask before each recipient, and tell after it, but forget when the call ends."""

        def who(key: object, per_message: bool) -> tuple[str, ...]:
            piece, _ = self._service._slot(key, per_message)
            # A bare object stands for the piece itself.
            return self._url, str(piece), "" if type(key) is object else repr(key)

        def mark(key: object, per_message: bool = False) -> None:
            receipts.add(*who(key, per_message))
            receipts.add(self._url, _BEGUN)

        self._service.is_delivered = lambda key, per_message=False: receipts.has(*who(key, per_message))
        self._service.mark_delivered = mark

    def _addresses_missed(self, receipts: Receipts) -> list[str]:
        """Of an e-mail that reached others. Another service's recipients may be secrets."""
        addresses = [address for _, address in self._service.targets] if _is_email(self._service) else []
        missed = [address for address in addresses if not receipts.has(self._url, "0", repr(address))]
        return missed if len(missed) < len(addresses) else []


def _service_at(url: str) -> Any:
    from apprise import Apprise  # Slow to import, and most runs send nothing.

    # Apprise's own log quotes URLs.
    logging.getLogger("apprise").propagate = False
    try:
        with _LOADING:
            return Apprise.instantiate(url)
    except Exception:
        return None


def _is_email(service: Any) -> bool:
    return hasattr(service, "smtp_host") and hasattr(service, "bcc")


def _mail_each_alone(service: Any) -> None:
    """Apprise fails a mail if one of its `cc` is dead, though the others have it, and cannot say who does."""
    others = sorted((service.cc | service.bcc) - {address for _, address in service.targets})
    service.targets += [(service.names.get(address, False), address) for address in others]
    service.cc, service.bcc = set(), set()


def receivers_of(workspace: Workspace) -> list[Receiver]:
    sources = {
        "fleetrisk.toml": _in_settings(workspace),
        VARIABLE: _urls_in(os.environ.get(VARIABLE, "")),
    }
    places = {
        url.strip(): f"Receiver {number} in {source}"
        for source, urls in sources.items()
        for number, url in enumerate(urls, 1)
    }
    return [Receiver(url, place) for url, place in places.items() if url]


def _urls_in(text: str) -> list[str]:
    """A web address that is no service's own is part of the URL before it, as a link in a parameter is."""
    first, *rest = _BETWEEN_URLS.split(text.strip(" \t\r\n,"))
    urls = [first]
    for gap, piece in zip(rest[::2], rest[1::2], strict=True):
        may_go_on = "\n" not in gap and ("?" in urls[-1] or gap == ",")
        if may_go_on and piece.lower().startswith(_LINKS) and _service_at(piece) is None:
            urls[-1] += gap + piece
        else:
            urls.append(piece)
    return urls


def _in_settings(workspace: Workspace) -> list[str]:
    try:
        return workspace.settings().notify
    except InputError:
        # People must hear of a mistake elsewhere in the file.
        with suppress(InputError):
            if found := _NOTIFY_SETTING.search(read_text(workspace.settings_file, "fleetrisk.toml")):
                given = parse_toml(found[0], "fleetrisk.toml")["notify"]
                return list(map(str, given if isinstance(given, list) else [given]))
        return []
