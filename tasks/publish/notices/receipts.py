"""Who has a notice, as tokens that give nothing to guess a URL's password against without the key."""

import hmac
import secrets
from collections.abc import Iterable

from tasks.workspace.paths import Workspace

_KEY_BYTES = 32


def receipts_key(workspace: Workspace) -> bytes:
    path = workspace.state / "notices.key"
    if not path.exists() or not path.stat().st_size:
        path.touch(0o600)
        path.write_bytes(secrets.token_bytes(_KEY_BYTES))
    return path.read_bytes()


class Receipts:
    """For one notice. A receipt is a receiver's, or that of one of the recipients in its URL."""

    def __init__(self, key: bytes, tokens: Iterable[str] = ()) -> None:
        self._key, self.tokens = key, list(tokens)

    def has(self, *who: str) -> bool:
        return self._token(who) in self.tokens

    def add(self, *who: str) -> None:
        if not self.has(*who):
            self.tokens.append(self._token(who))

    def _token(self, who: Iterable[str]) -> str:
        return hmac.new(self._key, "\0".join(who).encode(errors="replace"), "sha256").hexdigest()[:16]
