"""How ids and ATA codes are compared. Free of pandas, so that quick commands can import it."""

import re
import unicodedata

_ATA_IN_PARTS = re.compile(r"(\d{1,2})[-–./ ]+(\d{1,2})(?:[-–./ ]+\d{1,3}[A-Z]?)*")


def id_key(expression: str) -> str:
    """SQL for the key of an id: two ids are the same if they differ only in case and spaces.

    Reading has made a plain space of every other kind.
    """
    return f"upper(replace({expression}, ' ', ''))"


def key_of(text: str) -> str:
    """The same key, in Python."""
    return "".join(letter.upper() if len(letter.upper()) == 1 else letter for letter in "".join(text.split()))


def serial_key(expression: str) -> str:
    """SQL for a serial number without punctuation or leading zeros; NULL for the like of 0 and UNKNOWN."""
    bare = f"ltrim(regexp_replace(upper({expression}), '[^A-Z0-9]', '', 'g'), '0')"
    return f"if({bare} SIMILAR TO '.*[1-9].*', {bare}, NULL)"


def is_a_slip(serial: str, other: str) -> str:
    """SQL for whether one serial's key could be the other's, mistyped or with letters added."""
    digits = [f"regexp_replace({each}, '[A-Z]', '', 'g')" for each in (serial, other)]
    is_near = f"damerau_levenshtein(left({serial}, 40), left({other}, 40)) <= 1"
    return f"({digits[0]} = {digits[1]} OR {is_near} OR list_sort(split({serial}, '')) = list_sort(split({other}, '')))"


def position_key(expression: str) -> str:
    """SQL for what spellings of a position share: 1 in #1, No. 1 and ENG 01, and L in LH and Left."""
    bare = (
        rf"regexp_replace(upper({expression}), '\.0$|ENGINE|ENG|POSITION|POS|NO\b|[^\pL\pN]|号|发', '', 'g')"
    )
    number = rf"regexp_replace({bare}, '^(?:NO|E)?0*(\d)', '\1')"
    left = f"regexp_replace({number}, '^(LEFT|LH|左)$', 'L')"
    return f"nullif(regexp_replace({left}, '^(RIGHT|RH|右)$', 'R'), '')"


def model_family(expression: str) -> str:
    """SQL for what most spellings of a model share: 737 in B737-800, 7378H4 and Boeing 737NG."""
    bare = f"regexp_replace(upper({expression}), '[^A-Z0-9]', '', 'g')"
    return f"coalesce(nullif(regexp_extract({bare}, '[0-9]{{1,3}}'), ''), {bare})"


def ata_code(text: str) -> str | None:
    """An ATA chapter ("53") or chapter and section ("5330") from any usual spelling; None if it is neither."""
    code = unicodedata.normalize("NFKC", text).upper().strip()
    code = re.sub(r"^(ATA|JASC)[-: ]*|(?<=\d{3})[.,]0+$|(?<=\d)\.0$", "", code)
    if not code.isascii() and "–" not in code:
        return None
    if parts := _ATA_IN_PARTS.fullmatch(code):
        # A spreadsheet shows 53.30 as 53.3.
        return parts[1].zfill(2) + parts[2].ljust(2, "0")
    if padded := re.fullmatch(r"00?(?!00)(\d\d)", code):
        return padded[1]
    if re.fullmatch(r"\d{4}-\d\d", code):
        return code[:4]
    if re.fullmatch(r"\d{1,6}", code):
        # A spreadsheet drops the leading zero of 0530.
        return code.zfill(len(code) + len(code) % 2)[:4]
    return None
