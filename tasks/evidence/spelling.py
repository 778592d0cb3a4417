"""When a value of `where` or `match` and one on file are two spellings of the same thing."""

import re
from collections.abc import Callable, Sequence
from unicodedata import normalize

_DASHES_AND_ACCENTS = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-") | dict.fromkeys(
    range(0x300, 0x370)
)
# A point between digits is a decimal point.
_BREAK = r"(?:[-_/ ]|(?<!\d)\.|\.(?!\d))"
_INNER_BREAKS = re.compile(rf"(?<=[^-_/ .]){_BREAK}++(?=.)", re.DOTALL)
# 1-2 is not 12, but a longer code is the same without its hyphen.
_SHORTEST_CODE = 4
_MAKER = re.compile(rf"[a-z]+{_BREAK}*(?=\d{{3}}{_BREAK}*[\w?])")


def plain(text: str) -> str:
    """Without case, accents, or differences in spaces and dashes."""
    if not text.isascii():
        text = normalize("NFC", normalize("NFKD", text).translate(_DASHES_AND_ACCENTS))
    return " ".join(text.casefold().split())


def spelt_like(patterns: Sequence[str], *, is_model: bool = False) -> Callable[[str], bool]:
    """Tests a `plain` value against `plain` patterns. A model may have its maker's letters before its number."""
    spellings = [spelling for pattern in patterns for spelling in _spellings(pattern)]
    if is_model:
        for pattern in patterns:
            if maker := _MAKER.match(pattern):
                spellings += [rf"(?=\d){each}" for each in _spellings(pattern[maker.end() :])]
            elif _MAKER.match(f"b{pattern}"):
                spellings += [_MAKER.pattern + each for each in _spellings(pattern)]
    wanted = re.compile("|".join(dict.fromkeys(spellings)), re.DOTALL)
    return lambda value: wanted.match(value) is not None


def _spellings(pattern: str) -> list[str]:
    """Between digits a value may have more breaks than the pattern, or fewer, but not others: 12-345 is not 123-45."""
    words = _INNER_BREAKS.split(pattern)
    letters = "".join(words)
    follows_break = [at == 0 for word in words for at in range(len(word))]
    is_code = len(letters) >= _SHORTEST_CODE or not letters.isdigit()

    def joined(in_place_of_break: str, elsewhere: str) -> str:
        joints = [""]
        for before, after, had_break in zip(letters, letters[1:], follows_break[1:], strict=False):
            pair = before + after
            if "*" in pair:
                joints.append(f"{_BREAK}+" if had_break else "")
            elif pair.replace("?", "0").isdigit():
                joints.append(in_place_of_break if had_break else elsewhere)
            else:
                # Within prose, *ice* must not find "hydraulic error".
                is_in_word = "*" in letters and pair.isalpha() and not had_break
                joints.append("" if is_in_word else f"{_BREAK}*")
        return _regex(letters, joints, any_one=r"[^-_/ ]")

    some, any_or_none = f"{_BREAK}+", f"{_BREAK}*"
    as_written = _regex(pattern, [""] * len(pattern), any_one=".")
    if not is_code:
        return [as_written, joined(some, "")]
    found = [as_written, joined(some, any_or_none), joined(any_or_none, "")]
    if "*" in letters and len(words) > 1:
        # 737-* finds 737823, which has no break to go by.
        found.append(r"(?=[a-z]*\d[a-z\d]*\Z)" + _regex(letters, [""] * len(letters), any_one="."))
    return list(dict.fromkeys(found))


def _regex(letters: str, joints: Sequence[str], any_one: str) -> str:
    """Each letter follows its joint. The parts between stars are atomic, so that no pattern takes long."""
    parts = [""]
    for letter, joint in zip(letters, joints, strict=False):
        parts[-1] += joint
        if letter == "*":
            parts.append("")
        else:
            parts[-1] += any_one if letter == "?" else re.escape(letter)
    first, *later = parts
    middle = "".join(f"(?>.*?{part})" for part in later[:-1])
    return first + middle + (f".*{later[-1]}" if later else "") + r"\Z"
