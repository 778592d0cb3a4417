"""Talking to Prefect's server outside a flow. Import it only once the server's address is set."""

from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from schemas.errors import InputError

_FLUSH_SECONDS = 10


@contextmanager
def api_errors_explained() -> Iterator[None]:
    try:
        yield
    except httpx.HTTPError as error:
        raise InputError(unreachable(error)) from error


def unreachable(error: Exception) -> str:
    # The error's own text quotes the address, which may hold a password.
    why = (
        f"HTTP status {error.response.status_code}"
        if isinstance(error, httpx.HTTPStatusError)
        else type(error).__name__
    )
    return (
        f"Prefect's server does not answer ({why}). If PREFECT_API_URL names one of your own, start it or "
        "unset that; otherwise check the room on the disk."
    )


def require_server() -> None:
    with get_client(sync_client=True) as client:
        client.hello()


def flush_history() -> None:
    """Hands over the logs and task states that Prefect sends in the background."""
    APILogWorker.drain_all(timeout=_FLUSH_SECONDS)
    EventsWorker.drain_all(timeout=_FLUSH_SECONDS)
