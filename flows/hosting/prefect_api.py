"""Talking to Prefect's server outside a flow. Import it only once the server's address is set."""

from collections.abc import Iterator
from contextlib import contextmanager
from ssl import SSLCertVerificationError

import httpx
from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from schemas.errors import InputError

_FLUSH_SECONDS = 10
_REFUSALS = {
    401: "the password or key is wrong or missing. Set PREFECT_API_AUTH_STRING to user:password (for the server "
    "of `fleetrisk serve`, the line in .fleetrisk/password), or PREFECT_API_KEY for Prefect Cloud.",
    403: "access is forbidden. Check that the account in PREFECT_API_AUTH_STRING or PREFECT_API_KEY may use "
    "the server in PREFECT_API_URL.",
    404: "there is no such address. Check PREFECT_API_URL, which ends in /api for a server of your own.",
    407: "the proxy wants a login. Give one in HTTPS_PROXY, or add the server to NO_PROXY.",
}


@contextmanager
def api_errors_explained() -> Iterator[None]:
    try:
        yield
    except httpx.HTTPError as error:
        raise InputError(unreachable(error)) from error


def unreachable(error: Exception) -> str:
    # The error's own text quotes the address, which may hold a password.
    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
    if status in _REFUSALS:
        return f"Prefect's server answered with HTTP status {status}: {_REFUSALS[status]}"
    if _is_about_certificate(error):
        return (
            "The certificate of the server in PREFECT_API_URL is not trusted. "
            "Name its authority's file in PREFECT_API_SSL_CERT_FILE."
        )
    why = f"HTTP status {status}" if status else type(error).__name__
    return (
        f"Prefect's server does not answer ({why}). If PREFECT_API_URL names one of your own, start it or "
        "unset that; otherwise check the room on the disk."
    )


def _is_about_certificate(error: BaseException | None) -> bool:
    while error and not isinstance(error, SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return bool(error)


def require_server() -> None:
    with get_client(sync_client=True) as client:
        client.hello()


def flush_history() -> None:
    """Hands over the logs and task states that Prefect sends in the background."""
    APILogWorker.drain_all(timeout=_FLUSH_SECONDS)
    EventsWorker.drain_all(timeout=_FLUSH_SECONDS)
