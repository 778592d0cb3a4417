"""Opening a file into sheets by its content, whatever its name says."""

import codecs
import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from schemas.errors import InputError, Place
from tasks.ingest.readers import limits
from tasks.ingest.readers.delimited import DelimitedSheet
from tasks.ingest.readers.encoding import as_utf8
from tasks.ingest.readers.html_table import html_sheets
from tasks.ingest.readers.json_table import json_sheets
from tasks.ingest.readers.parquet_table import ParquetSheet
from tasks.ingest.readers.sheet import Sheet, place_of
from tasks.ingest.readers.single_quotes import with_double_quotes
from tasks.ingest.readers.workbook import workbook_sheets

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"SQLite format": "an SQLite database",
    b"{\\rtf": "a word-processor document",
}
_MEMBERS_OF_OTHER_DOCUMENTS = {"[Content_Types].xml", "META-INF/manifest.xml"}
# What zipfile and gzip raise on damage.
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, ValueError)


@contextmanager
def open_sheets(path: Path, name: str, is_known: Callable[[str], bool]) -> Iterator["OpenFile"]:
    """`is_known` tells a header's name from other text, which settles the separator of a text file."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(
                f"{name} is not a file. Name the files in it, or put them in a zip.", Place(name)
            )
        limits.check_size(Place(name), path.stat().st_size, limits.FILE_BYTES)
        with TemporaryDirectory(prefix="fleetrisk-", ignore_cleanup_errors=True) as scratch:
            yield OpenFile(path, name, is_known, Path(scratch))
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror or error}. Check the file.", Place(name)
        ) from error


class OpenFile:
    def __init__(self, path: Path, name: str, is_known: Callable[[str], bool], scratch: Path) -> None:
        self.path, self.name, self.is_known = path, name, is_known
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._scratch_files = (scratch / str(number) for number in count())
        self._unpacked = 0
        self._members = 0

    def scratch_file(self) -> Path:
        return next(self._scratch_files)

    def sheets(self) -> Iterator[Sheet]:
        return self._sheets(self.path, "", 0)

    def _sheets(self, path: Path, part: str, depth: int) -> Iterator[Sheet]:
        place = place_of(self.name, part)
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError.at(
                place, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep. Unpack it."
            )
        with path.open("rb") as file:
            start = file.read(16)
        if other := next((what for mark, what in _OTHER_FORMATS.items() if start.startswith(mark)), None):
            if not part:
                raise InputError.at(place, f"this is {other}. Export the records as CSV or .xlsx.")
            self.warnings.append(f"{place}: passed over, as it is {other}.")
        elif start.startswith(b"\x1f\x8b"):
            with self._intact(place, "gzip file"), gzip.open(path) as packed:
                unpacked = self._unpack(packed)
            yield from self._sheets(unpacked, part, depth + 1)
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zipped(path, part, depth)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            yield from workbook_sheets(self.name, part, path)
        elif start.startswith(b"PAR1"):
            yield ParquetSheet(self.name, part, path)
        else:
            yield from self._text(path, part)

    def _zipped(self, path: Path, part: str, depth: int) -> Iterator[Sheet]:
        place = place_of(self.name, part)
        with self._intact(place, "zip file or workbook"):
            archive = zipfile.ZipFile(path)
        with archive:
            members = [member for member in archive.infolist() if not _is_clutter(member)]
            names = {member.filename for member in members}
            if any(member.flag_bits & 1 for member in members):
                raise InputError.at(place, "it is protected by a password. Save it without one.")
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise InputError.at(place, "this zip is packed by an unusual method, or damaged. Unpack it.")
            if "xl/workbook.xml" in names:
                yield from workbook_sheets(self.name, part, path)
                return
            if names & _MEMBERS_OF_OTHER_DOCUMENTS:
                raise InputError.at(
                    place, "this office document is not .xlsx. Save the records as .xlsx or CSV."
                )
            if unread := _unread_parts_of_registry(sorted(names)):
                self.notes.append(f"{place}: passed over {', '.join(unread)}, which hold no fleet.")
                members = [member for member in members if member.filename not in unread]
            self._members += len(members)
            if self._members > limits.ARCHIVE_MEMBERS:
                raise InputError.at(place, f"it holds over {limits.ARCHIVE_MEMBERS:,} files. Split it.")
            self._check_unpacked(self._unpacked + sum(member.file_size for member in members))
            for member in members:
                with self._intact(place, "zip file"), archive.open(member) as packed:
                    unpacked = self._unpack(packed)
                inner = f"{part}, {member.filename}" if part else member.filename
                yield from self._sheets(unpacked, inner, depth + 1)

    def _text(self, path: Path, part: str) -> Iterator[Sheet]:
        path, warnings = as_utf8(path, place_of(self.name, part), self.scratch_file())
        self.warnings += warnings
        with path.open("rb") as file:
            start = file.read(100_000).removeprefix(codecs.BOM_UTF8).lstrip()
        if re.match(rb'\{\s*["}]|\[\s*[\[{\]]', start):
            yield from json_sheets(self.name, part, path, self.is_known)
        elif re.match(rb"<[?!a-zA-Z]", start) and re.search(rb"<(\?xml|html|table|!doctype)", start, re.I):
            yield from html_sheets(self.name, part, path)
        else:
            path = with_double_quotes(path, place_of(self.name, part), self.scratch_file())
            yield DelimitedSheet(self.name, part, path, self.is_known)

    def _unpack(self, packed: IO[bytes] | gzip.GzipFile) -> Path:
        # The archive's own names are never used as paths.
        path = self.scratch_file()
        with path.open("wb") as file:
            while chunk := packed.read(1 << 20):
                self._unpacked += len(chunk)
                self._check_unpacked(self._unpacked)
                file.write(chunk)
        return path

    def _check_unpacked(self, size: int) -> None:
        limits.check_size(Place(self.name), size, limits.UNPACKED_BYTES, "its unpacked size")
        limits.check_packing(Place(self.name), size, self.path.stat().st_size)

    @staticmethod
    @contextmanager
    def _intact(place: Place, what: str) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise InputError.at(
                place, f"this {what} is damaged or cut off. Copy or export it again."
            ) from error


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and what file managers and Excel leave beside the files."""
    name = PurePosixPath(member.filename).name
    return (
        member.filename.endswith("/") or name.startswith(("._", "~$")) or name in (".DS_Store", "Thumbs.db")
    )


def _unread_parts_of_registry(names: list[str]) -> list[str]:
    """Of a zip's files, those that come with the FAA's aircraft registry but hold no fleet."""

    def named(pattern: str) -> list[str]:
        return [
            name for name in names if re.search(rf"(^|/)({pattern})[-\d_]*(\.\w+)?$", name, re.IGNORECASE)
        ]

    return (
        named("dealer|dereg|docindex|engine|reserved|ardata") if named("master") and named("acftref") else []
    )
