"""Writing a file whole or not at all, and checking many files a few at a time."""

import hashlib
import os
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

BYTES_IN_A_TURN = 128 * 2**20


def in_turn(items: Sequence[T], total_bytes: int, turn: int | None) -> Sequence[T]:
    """A share of bounded size, such that successive turns cover all. With no turn, all."""
    turns = max(ceil(total_bytes / BYTES_IN_A_TURN), 1)
    return items if turn is None else items[turn % turns :: turns]


def sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, text: str) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text(text, "utf-8")
    sync(partial)
    partial.replace(path)


def remove(path: Path) -> None:
    """Windows will not remove a file that is read-only."""
    if path.exists():
        path.chmod(0o644)
        path.unlink()


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def size_of(path: Path) -> int | None:
    try:
        return path.stat().st_size
    except OSError:
        return None


def log_of(database: Path) -> Path:
    """DuckDB's write-ahead log."""
    return Path(f"{database}.wal")
