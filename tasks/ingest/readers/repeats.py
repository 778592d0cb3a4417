"""Rows of one file that share a key.

Grouping millions of rows by their keys would cost more than loading them. So a fingerprint of each key is kept on
disk, and only rows whose fingerprints meet are compared in SQL.
"""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from schemas.ids import id_key, key_of
from schemas.records import FLOWN, Kind
from tasks.ingest.readers.source import Columns
from tasks.ingest.readers.tally import Tally
from tasks.ingest.readers.words import IDS_REMEMBERED, Parsed, parse_id

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_ROWS_SORTED_AT_ONCE = 4_000_000
_ROWS_READ_AT_ONCE = 500_000


@lru_cache(maxsize=IDS_REMEMBERED)
def _fingerprint(text: str) -> int:
    """Equal for any two spellings that `id_key` takes for one; 0 for a blank."""
    try:
        return hash(key_of(parse_id(text) or ""))
    except ValueError:
        return 0


class Fingerprints:
    """The fingerprints and lines of one sheet's accepted rows."""

    def __init__(self, kind: Kind, path: Path) -> None:
        self.kind, self.path = kind, path
        path.write_bytes(b"")

    def add(
        self, columns: Columns, parsed: dict[str, Parsed], lines: np.ndarray, accepted: np.ndarray
    ) -> None:
        prints = np.zeros(len(lines), dtype=np.uint64)
        for name in self.kind.key:
            prints *= _MIXER
            if self.kind.forms[name] == "date":
                prints += parsed[name].values.view(pa.int32()).fill_null(0).to_numpy().astype(np.uint64)
            elif self.kind.forms[name] == "word":
                prints += np.array(list(map(hash, parsed[name].values.to_pylist())), np.int64).view(np.uint64)
            elif name in columns:
                cells = columns[name]
                prints += np.array(list(map(_fingerprint, cells.distinct))).view(np.uint64)[cells.codes]
        pairs = np.column_stack((prints, lines.view(np.uint64)))
        with self.path.open("ab") as file:
            (pairs if accepted.all() else pairs[accepted]).tofile(file)

    def chunks(self) -> Iterator[np.ndarray]:
        with self.path.open("rb") as file:
            while len(chunk := np.fromfile(file, np.uint64, 2 * _ROWS_READ_AT_ONCE)):
                yield chunk.reshape(-1, 2)


def lines_that_may_repeat(sheets: list[Fingerprints], rows: int) -> np.ndarray:
    """Sorts the fingerprints a share at a time, so that memory does not grow with the file."""
    shares = 1 << (rows // _ROWS_SORTED_AT_ONCE).bit_length()
    repeated = [np.zeros(0, dtype=np.uint64)]
    for share in range(shares if rows else 0):
        chunks = (chunk[:, 0] for sheet in sheets for chunk in sheet.chunks())
        prints = np.concatenate([chunk[chunk & np.uint64(shares - 1) == share] for chunk in chunks])
        prints.sort()
        repeated.append(prints[1:][prints[1:] == prints[:-1]])
    met = np.unique(np.concatenate(repeated))
    if not len(met):
        return met.astype(np.int64)
    chunks = (chunk for sheet in sheets for chunk in sheet.chunks())
    lines = [chunk[met[np.searchsorted(met, chunk[:, 0]) % len(met)] == chunk[:, 0], 1] for chunk in chunks]
    return np.concatenate(lines).astype(np.int64)


def settle_repeats(
    connection: DuckDBPyConnection,
    kind: Kind,
    lines: np.ndarray,
    parts: dict[int, str],
    tallies: dict[int, Tally],
) -> None:
    """Leaves one row a key. Repeats and superseded reports are passed over; rows that disagree are quarantined."""
    connection.register("suspect_lines", pa.table({"line": lines}))
    connection.register("sheet_parts", pa.table({"sheet": list(parts), "sheet_part": list(parts.values())}))
    connection.execute(_verdicts(kind))
    connection.execute(_quarantine_disagreeing(kind))
    connection.execute(
        f"DELETE FROM staged_{kind.name} AS s USING verdicts AS v WHERE (s.sheet, s.line) = (v.sheet, v.line)"
    )
    flown = " OR ".join(f"{name} > 0" for name in FLOWN if name in kind.forms) or "false"
    summary = connection.execute(
        f"SELECT sheet, verdict, list(line ORDER BY line), list(line ORDER BY line) FILTER ({flown}) "
        "FROM verdicts GROUP BY ALL ORDER BY sheet, verdict"
    )
    for sheet, verdict, removed, with_flying in summary.fetchall():
        tallies[sheet].accepted -= len(removed)
        if verdict == "disagrees":
            tallies[sheet].quarantined += len(removed)
        elif verdict == "superseded":
            tallies[sheet].pass_over("reports that a supplemental report replaces", removed)
        else:
            tallies[sheet].pass_over("exact repeats of earlier rows", removed)
            what = "repeated rows were counted once; if they are separate flights, add a flight column"
            tallies[sheet].doubt(what, with_flying or [])
    connection.execute("DROP TABLE verdicts")
    connection.unregister("suspect_lines")
    connection.unregister("sheet_parts")


def _verdicts(kind: Kind) -> str:
    def compared(name: str) -> str:
        is_id = name in (*kind.key, "unit_id") and kind.forms[name] in ("id", "name")
        return id_key(f'"{name}"') if is_id else f'"{name}"'

    key = ", ".join(map(compared, kind.key))
    content = ", ".join(f'"{name}" := {compared(name)}' for name in kind.forms)
    superseded = (
        f"submitted < max(submitted) OVER (PARTITION BY {key})" if "submitted" in kind.forms else "false"
    )
    return f"""
        CREATE OR REPLACE TEMP TABLE verdicts AS
        WITH suspects AS (
            SELECT *, struct_pack({content}, attributes) AS content, coalesce({superseded}, false) AS superseded
            FROM staged_{kind.name} SEMI JOIN suspect_lines USING (line)
        )
        SELECT * EXCLUDE (content, superseded),
            min(line) OVER same_key AS first_line,
            max(line) OVER same_key AS last_line,
            CASE WHEN superseded THEN 'superseded'
                 WHEN count(DISTINCT content) OVER same_key > 1 THEN 'disagrees'
                 WHEN row_number() OVER (same_key ORDER BY sheet, line) > 1 THEN 'repeats'
            END AS verdict
        FROM suspects
        WINDOW same_key AS (PARTITION BY {key}, superseded)
        QUALIFY verdict IS NOT NULL
    """


def _quarantine_disagreeing(kind: Kind) -> str:
    key = [name for name in kind.key if name not in kind.internal]
    cells = ", ".join(f"'{name}', \"{name}\"::VARCHAR" for name in kind.forms if name != "monthly")
    known = [name if name in kind.forms else "NULL" for name in ("report_id", "unit_id", "date", "outcome")]
    known[2] = "installed" if "installed" in kind.forms else known[2]
    remedy = "keep one, or tell legs apart in a flight column" if "flight" in key else "keep one"
    return f"""
        INSERT INTO staged_problems
        SELECT '{kind.name}', line, '{key[0]}', "{key[0]}",
            'line ' || CASE WHEN line = first_line THEN last_line ELSE first_line END
                || ' has the same {", ".join(key)}, and disagrees; {remedy}'
                || CASE WHEN sheet_part = '' THEN '' ELSE ' (' || sheet_part || ')' END,
            json_merge_patch(coalesce(attributes, '{{}}'), json_object({cells})), {", ".join(known)}
        FROM verdicts JOIN sheet_parts USING (sheet)
        WHERE verdict = 'disagrees'
        ORDER BY sheet, line
    """
