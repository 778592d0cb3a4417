"""The report's files: their names, and replacing them whole."""

import re
from hashlib import sha256
from pathlib import Path

_PLAIN_ID = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,79}")
_STAMP = re.compile(rb'<meta name="fleetrisk-content" content="(\w*)">')
_HEAD_BYTES = 300


def page_name(case_id: str) -> str:
    """Safe in a link and on every file system, and different for ids that differ only in case."""
    if _PLAIN_ID.fullmatch(case_id):
        return f"{case_id}.html"
    readable = re.sub(r"[^a-z0-9]+", "-", case_id.lower())[:40].strip("-") or "case"
    return f"{readable}~{sha256(case_id.encode()).hexdigest()[:10]}.html"


def digest_of(page: Path) -> str | None:
    """The digest of what a page shows; None if there is no such file, or fleetrisk did not write it."""
    if not page.is_file():
        return None
    with page.open("rb") as file:
        found = _STAMP.search(file.read(_HEAD_BYTES))
    return found[1].decode() if found else None


def replace(page: Path, text: str) -> None:
    partial = page.with_name(f".{page.name}.partial")
    try:
        partial.write_text(text, "utf-8", errors="replace")
        partial.replace(page)
    finally:
        partial.unlink(missing_ok=True)
