"""Fitting a notice to what a service takes. Its beginning is kept, since the verdict and the date stand there."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any

_CUT = "... [cut: see fleetrisk status]"
# The line break or markup with which Apprise joins a title to a body.
_JOINT_BYTES = 20


def fitted(service: Any, title: str, body: str) -> tuple[str, str]:
    """Limits are taken as bytes, which some services count, and after any escaping."""
    from apprise import NotifyFormat, OverflowMode  # Slow to import, and most runs send nothing.
    from apprise.conversion import convert_between

    if service.overflow_mode == OverflowMode.SPLIT:
        return title, body
    form = service.resolve_format(NotifyFormat.TEXT)

    def size(text: str) -> int:
        return len(service.dialect_convert(convert_between(NotifyFormat.TEXT, form, text), form).encode())

    if service.body_max_line_count:
        body = " ".join(body.split())
    room, has_own_title = service.body_maxlen, service.title_maxlen > 0
    if has_own_title:
        whole, title = title, _cut(title, service.title_maxlen, "...", lambda text: len(text.encode()))
        body = body if title == whole else f"{whole}. {body}"
    if not has_own_title or service.overflow_amalgamate_title:
        room -= size(title) + _JOINT_BYTES
    if room < size(_CUT) or (service.body_max_line_count == 1 and not has_own_title):
        return "", _cut(f"{title}. {body}", service.body_maxlen, _CUT, size)
    return title, _cut(body, room, _CUT, size)


def _cut(text: str, room: int, mark: str, size: Callable[[str], int]) -> str:
    if size(text) <= room:
        return text
    too_long = bisect_right(range(min(len(text), room) + 1), room, key=lambda n: size(text[:n] + mark))
    return text[: max(too_long - 1, 0)] + mark
