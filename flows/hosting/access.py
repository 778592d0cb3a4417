"""Who may use a workspace's own server, and which files a caller may have read."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from schemas.errors import Place, UsageError
from tasks.workspace.paths import Workspace

_LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")
_REFUSAL = (
    "This server has no password, so it answers only to localhost and to its own pages. "
    "In fleetrisk.toml, set require_password = true, or add the name to allowed_hosts."
)

App = Callable[[Any, Any, Any], Awaitable[None]]


class LocalCallersOnly:
    """Keeps out web pages: one can post to loopback, or have its own name resolve there and read the answer."""

    def __init__(self, app: App, hosts: Collection[str], origins: Collection[str]) -> None:
        self._app, self._hosts, self._origins = app, {_host_of(f"//{host}") for host in hosts}, origins

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        headers = {name.decode("latin-1"): text.decode("latin-1") for name, text in scope.get("headers", ())}
        if scope["type"] == "lifespan" or self._admits(headers):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            plain = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": 403, "headers": plain})
            await send({"type": "http.response.body", "body": _REFUSAL.encode()})

    def _admits(self, headers: Mapping[str, str]) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        if not (name := _host_of(f"//{host}")) or name not in (*_LOCAL_NAMES, *self._hosts):
            return False
        return (
            origin in (None, f"http://{host}", f"https://{host}", *self._origins)
            # Behind a proxy that rewrites `Host`, only the browser knows that the page is ours.
            or headers.get("sec-fetch-site") == "same-origin"
            or _host_of(origin or "") in self._hosts - {None}
        )


def _host_of(url: str) -> str | None:
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None


def confined(workspace: Workspace, files: object) -> object:
    """The `files` of a run that was asked for over the API. The refusal does not say whether one exists."""
    if not files or (folders := workspace.settings().files_from) is None:
        return files
    allowed = [(workspace.root / folder).resolve() for folder in folders]
    paths = [_resolved(file) for file in files] if isinstance(files, list) else [None]
    for path in paths:
        if not path or path.is_relative_to(workspace.state) or not any(map(path.is_relative_to, allowed)):
            raise UsageError(
                "A run was asked to read a file outside the folders of files_from, in fleetrisk.toml. "
                "Put the file in the inbox, or add its folder there.",
                Place(workspace.settings_file.name, key="files_from"),
            )
    return list(map(str, paths))


def _resolved(file: object) -> Path | None:
    try:
        return Path(file).resolve() if isinstance(file, str) else None
    except (OSError, ValueError, RuntimeError):
        return None
