"""The login of a workspace's own Prefect server."""

import os
import re
import secrets
from contextlib import suppress
from pathlib import Path

from tasks.workspace.paths import Workspace

_LOGIN = re.compile(r"[!-~]+:[!-~]{12,}")


def password_file(workspace: Workspace) -> Path:
    return workspace.state / "password"


def new_login() -> str:
    return f"fleetrisk:{secrets.token_urlsafe(24)}"


def stored_login(workspace: Workspace) -> str | None:
    """`user:password`, if the workspace has one that this user may read."""
    with suppress(OSError):
        login = password_file(workspace).read_text("ascii", "replace").strip()
        return login if _LOGIN.fullmatch(login) else None
    return None


def lasting_login(workspace: Workspace) -> str:
    """One that is lost or cut short is made anew."""
    path = password_file(workspace)
    if login := stored_login(workspace):
        # A copy of the workspace may not have kept its permissions.
        path.chmod(0o600)
        return login
    workspace.state.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)
    login = new_login()
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(f"{login}\n")
    return login
