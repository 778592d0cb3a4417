"""The account of a file: what became of each row, and what its reader should be told."""

from dataclasses import dataclass, field

from schemas.errors import Place

_LINES_SHOWN = 5
_CHARACTERS_SHOWN = 60


@dataclass(frozen=True)
class StagedFile:
    """Rows read are those under a header that are not blank. Each is accepted, quarantined or passed over."""

    kinds: tuple[str, ...]
    rows_read: int
    rows_accepted: int
    rows_quarantined: int
    rows_passed_over: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass
class Lines:
    """A count of lines, of which only the first few are remembered."""

    count: int = 0
    first: list[int] = field(default_factory=list)
    example: str = ""

    def add(self, lines: list[int], example: str = "") -> None:
        self.count += len(lines)
        self.first += lines[: _LINES_SHOWN - len(self.first)]
        self.example = self.example or example

    def __str__(self) -> str:
        more = f" and {self.count - len(self.first):,} more" if self.count > len(self.first) else ""
        example = f": {quoted(self.example)}" if self.example else ""
        return f"line{'s' * (self.count > 1)} {', '.join(map(str, self.first))}{more}{example}"


@dataclass
class Tally:
    """The account of one sheet."""

    read: int = 0
    accepted: int = 0
    quarantined: int = 0
    passed_over: dict[str, Lines] = field(default_factory=dict)
    doubts: dict[str, Lines] = field(default_factory=dict)
    blank: Lines = field(default_factory=Lines)

    def pass_over(self, what: str, lines: list[int], example: str = "") -> None:
        if lines:
            self.passed_over.setdefault(what, Lines()).add(lines, example)

    def doubt(self, what: str, lines: list[int], example: str = "") -> None:
        if lines:
            self.doubts.setdefault(what, Lines()).add(lines, example)

    def notes(self, place: Place) -> list[str]:
        passed = {**self.passed_over, "blank rows": self.blank}
        return [f"{place}: passed over {what}: {n.count:,} ({n})." for what, n in passed.items() if n.count]

    def warnings(self, place: Place) -> list[str]:
        return [f"{place}: {what} ({lines})." for what, lines in self.doubts.items()]


def quoted(text: str) -> str:
    """A user's text, cut to a length that suits a message."""
    line = " ".join(text[: 10 * _CHARACTERS_SHOWN].split())
    return f'"{line}"' if len(line) <= _CHARACTERS_SHOWN else f'"{line[:_CHARACTERS_SHOWN]}…"'
