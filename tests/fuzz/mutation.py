"""Random damage to valid input."""

import re
from collections.abc import Sequence
from random import Random

NUMBERS = (
    *("0", "-0", "1", "-1", "0.5", "2", "13", "32", "1000", "1,234", "1.234,5", "1e-320", "1e308", "1e999"),
    *("nan", "inf", "-inf", "9" * 20, "9" * 400, "9" * 5000, "0x10", "1_0", "٣", "²", "１２", "1:30", "."),
)
ODD_TEXT = (
    *(
        "",
        " ",
        "\t",
        "\n",
        "\r",
        "\r\n",
        "\0",
        "\x1b[2J",
        "\x1f",
        "\x85",
        "\u2028",
        "\ufeff",
        "\u202e",
        "\xa0",
    ),
    *(
        "'",
        '"',
        '""',
        "\\",
        ",",
        ";",
        "|",
        "=",
        "<",
        ">",
        "&",
        "{",
        "}",
        "{0}",
        "[",
        "]",
        "(",
        "%s",
        "*",
        "#",
    ),
    *(
        "é",
        "İ",
        "ß",
        "年",
        "𝟗",
        "true",
        "NULL",
        "#REF!",
        "2025-02-30",
        "9999-12-31",
        "0001-01-01",
        "1900-02-29",
    ),
)
_PIECE = re.compile(r"\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|\w+|\s+|.", re.DOTALL)
_LONGEST = 300_000


def mutated(random: Random, text: str, words: Sequence[str] = ()) -> str:
    """A few changes to lines, words or numbers. Most leave enough intact to get past the first checks."""
    for _ in range(random.choice((1, 1, 1, 2, 3, 8))):
        by_line = random.random() < 0.25
        pieces = (text.splitlines(keepends=True) if by_line else _PIECE.findall(text)) or [""]
        _change(random, pieces, words)
        text = "".join(pieces)[:_LONGEST]
    return text


def _change(random: Random, pieces: list[str], words: Sequence[str]) -> None:
    at, other = random.randrange(len(pieces)), random.randrange(len(pieces))
    numbers = [place for place, piece in enumerate(pieces) if piece[:1].isdigit()] or [at]
    names = [place for place, piece in enumerate(pieces) if piece[:1].isalpha()] or [at]
    match random.randrange(10):
        case 0:
            del pieces[at : at + random.choice((1, 1, 3, 10, len(pieces)))]
        case 1:
            pieces[at], pieces[other] = pieces[other], pieces[at]
        case 2:
            # Long runs show up deep recursion and patterns that backtrack.
            run = "".join(pieces[at : at + random.randint(1, 4)])
            pieces.insert(
                at, run * min(random.choice((*[1] * 20, 3, 40, 2000, 50_000)), _LONGEST // (len(run) + 1))
            )
        case 3 | 4:
            pieces[random.choice(numbers)] = random.choice(NUMBERS)
        case 5:
            pieces[random.choice(names)] = pieces[random.choice(names)]
        case 6:
            pieces[random.choice(names)] = random.choice(words or ODD_TEXT)
        case 7:
            pieces[at] = random.choice(ODD_TEXT)
        case _:
            pieces.insert(at, random.choice((*ODD_TEXT, *words)))


def damaged(random: Random, content: bytes) -> bytes:
    data = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 10))):
        at, length = random.randrange(len(data) + 1), random.choice((1, 1, 2, 4, 8))
        data[at : at + length] = random.choice(
            (random.randbytes(length), b"\xff" * length, bytes(length), b"")
        )
    return bytes(data[: random.randrange(len(data) + 1)] if random.random() < 0.1 else data)
