"""Limits on input, well above real use. A file past one is refused before it can fill memory or disk."""

from schemas.errors import InputError, Place

FILE_BYTES = 8 * 10**9
UNPACKED_BYTES = 8 * 10**9
# Records pack about twentyfold. The ratio stops a bomb early, and applies only above the size beside it.
PACKING_RATIO, PACKING_RATIO_FROM_BYTES = 300, 50 * 10**6
ARCHIVE_MEMBERS = 1_000
ARCHIVE_DEPTH = 3
# JSON, HTML and workbooks are held in memory whole; the other formats are streamed.
DOCUMENT_BYTES = 200 * 10**6
WORKBOOK_UNPACKED_BYTES = 10**9
SHEET_CELLS = 25_000_000
PARQUET_ROWS = 200_000_000
TEXT_TABLE_ROWS = 5_000_000
COLUMNS = 1_000
CELL_CHARACTERS = 100_000
LINE_BYTES = 2 * 10**6
ROWS_ABOVE_HEADER = 100


def check_size(place: Place, size: int, limit: int, what: str = "the file") -> None:
    if size > limit:
        raise InputError.at(place, f"{what} is over the limit of {limit // 10**6:,} MB. Split it.")


def check_columns(place: Place, count: int) -> None:
    if count > COLUMNS:
        raise InputError.at(
            place, f"there are more than the limit of {COLUMNS:,} columns. Delete those not needed."
        )


def long_cell(place: Place, line: int) -> InputError:
    return InputError.at(
        place.at(line),
        f"a cell is longer than the limit of {CELL_CHARACTERS:,} characters. "
        "Shorten it, or close the quotation mark that it opens.",
    )


def check_packing(place: Place, unpacked: int, packed: int) -> None:
    if unpacked > max(PACKING_RATIO_FROM_BYTES, PACKING_RATIO * packed):
        raise InputError.at(
            place,
            f"it unpacks to more than the limit of {PACKING_RATIO} times its size. "
            "If it really holds records, give them as plain CSV.",
        )
