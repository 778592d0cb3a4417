"""Finding a text file's encoding, and bringing it to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from schemas.errors import InputError, Place

_CHUNK_BYTES = 1 << 20
_SAMPLE_BYTES = 200_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_WESTERN = "cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, "replace"), error.end


# Exports such as the FAA's hold UTF-8 and cp1252 side by side, so cp1252 fills in wherever UTF-8 fails.
codecs.register_error("fleetrisk.western", _as_western)


def as_utf8(path: Path, place: Place, scratch: Path) -> tuple[Path, list[str]]:
    """The file itself if it is UTF-8 with usual line ends, else a copy at `scratch`; and any warnings."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    encoding = _marked(start) or _unmarked(path, place, start)
    if encoding == "utf-8" and not re.search(rb"\r[^\n]", start):
        return path, []
    codec, errors = ("utf-8", "fleetrisk.western") if encoding == _WESTERN else (encoding, "strict")
    try:
        with path.open(encoding=codec, errors=errors) as source, scratch.open("wb") as copy:
            while text := source.read(_CHUNK_BYTES):
                if "\0" in text:
                    raise _binary(place)
                copy.write(text.encode())
    except UnicodeError as error:
        raise InputError.at(
            place, f"this {encoding.upper()} text is damaged or cut off. Export the file again."
        ) from error
    if encoding not in (_WESTERN, "gb18030") or _marked(start):
        return scratch, []
    return scratch, [
        f"{place}: this is not UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8."
    ]


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit and separator.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(path: Path, place: Place, start: bytes) -> str:
    if len(_CONTROL.findall(start)) > 2 + len(start) / 100:
        raise _binary(place)
    if _decodes(path, place, "utf-8"):
        return "utf-8"
    sample = _lines_beyond_ascii(path)
    as_utf8_text = sample.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8_text)) > 4 * as_utf8_text.count("\ufffd"):
        return _WESTERN
    if _is_chinese(sample) and _decodes(path, place, "gb18030"):
        return "gb18030"
    # Western text has an accent here and there; other scripts have whole words of such bytes.
    in_words = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if in_words > len(re.findall(rb"[\x80-\xff]", sample)) / 3:
        raise _other_encoding(place, sample)
    return _WESTERN


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def _decodes(path: Path, place: Place, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for chunk in _chunks(path):
            if b"\0" in chunk:
                raise _binary(place)
            if decoder.getstate()[0] or not chunk.isascii():
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _lines_beyond_ascii(path: Path) -> bytes:
    sample = b""
    for chunk in _chunks(path):
        if not chunk.isascii():
            sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii()) + b"\n"
        if len(sample) > _SAMPLE_BYTES:
            break
    return sample[:_SAMPLE_BYTES]


def _is_chinese(sample: bytes) -> bool:
    """Nearly any bytes decode as GB18030, so ask that they give everyday characters."""
    beyond_ascii = re.sub("[\0-\x7f]", "", sample.decode("gb18030", "replace"))
    # Everyday characters are the first level of GB 2312, its punctuation, and Latin letters with accents.
    everyday = sum(
        "\xa0" <= character < "\u0180"
        or b"\xa1" <= character.encode("gb2312", "ignore") < b"\xa4"
        or b"\xb0" <= character.encode("gb2312", "ignore") < b"\xd8"
        for character in beyond_ascii
    )
    return everyday >= 0.8 * len(beyond_ascii)


def _other_encoding(place: Place, sample: bytes) -> InputError:
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    perhaps = f" (it may be {guess.encoding})" if guess else ""
    return InputError.at(
        place, f"the encoding is none of UTF-8, UTF-16, cp1252 and GB18030{perhaps}. Save the file as UTF-8."
    )


def _binary(place: Place) -> InputError:
    return InputError.at(place, "this is binary data, or damaged text. Export the records as CSV or .xlsx.")
