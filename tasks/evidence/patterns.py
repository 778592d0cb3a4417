"""Whether a value is in a range, or a narrative says a word."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from typing import Any

from schemas.filter import Range, Words, natural_order

_NUMBER = re.compile(r"(?:(?<![\w.])-)?\d{1,3}(?:,\d{3})+(?:\.\d+)?|(?:(?<![\w.])-)?\d+(?:\.\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年](\d\d?)(?:[-/.月](\d\d?))?)?(?![\d/.-])")
# Chinese has no spaces between words, so only letters and digits of other scripts can carry a word on.
_IN_A_WORD = r"[^\W_\u3400-\u9fff]"


def in_range(wanted: Range) -> Callable[[str], bool | None]:
    """None for a value that cannot be read as the range's kind, which a filter takes for a blank."""
    lowest, highest = (None if end is None else natural_order(end) for end in (wanted.lowest, wanted.highest))
    kind = wanted.highest if wanted.lowest is None else wanted.lowest
    read = _date if isinstance(kind, date) else natural_order if isinstance(kind, str) else _number

    def holds(text: str) -> bool | None:
        value: Any = read(unicodedata.normalize("NFKC", text).strip())
        if value is None:
            return None
        return bool((lowest is None or lowest <= value) and (highest is None or value <= highest))

    return holds


def _number(text: str) -> float | None:
    """The one number in it, as in "BS 727A"."""
    found = _NUMBER.findall(text)
    return float(found[0].replace(",", "")) if len(found) == 1 else None


def _date(text: str) -> date | None:
    """A year or a month stands for its first day. Day-first and month-first dates could be either, and are not read."""
    found = _YEAR_FIRST.match(text)
    try:
        return date(*(int(part or 1) for part in found.groups())) if found else None
    except ValueError:
        return None


def says(wanted: Words) -> Callable[[str], bool]:
    """A word that ends in `*` may go on, and a phrase's words may be apart by any spaces or punctuation."""

    def phrase(text: str) -> str:
        words = re.findall(r"[\w*]+", _folded(text))
        body = r"[\W_]+".join(
            re.escape(word.strip("*")) + f"{_IN_A_WORD}*+" * word.endswith("*") for word in words
        )
        opens, closes = (bool(re.match(_IN_A_WORD, letter)) for letter in (words[0][0], words[-1][-1]))
        return f"(?<!{_IN_A_WORD})" * opens + body + f"(?!{_IN_A_WORD})" * closes

    pattern = re.compile("|".join(map(phrase, wanted.words)))
    return lambda text: pattern.search(_folded(text)) is not None


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
