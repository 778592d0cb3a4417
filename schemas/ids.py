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
