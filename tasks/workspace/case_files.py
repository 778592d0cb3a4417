"""The case files of a workspace, as text that a run stores and as checked cases."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from schemas.case import Case
from schemas.errors import NOWHERE, InputError, Place, UsageError, nearest
from schemas.toml_file import MAX_TEXT_BYTES, read_text
from tasks.workspace.failure import unforeseen
from tasks.workspace.paths import Workspace

Parser = Callable[[str, str], Case]
"""Checks a case's text, given its id. The methods own their tables, so `tasks.assess` supplies it."""


@dataclass(frozen=True)
class CaseSource:
    """`case` is None, with the reason in `error`, for a file that cannot be used."""

    case_id: str
    text: str | None
    case: Case | None = None
    models: Mapping[str, str] = field(default_factory=dict)
    """The text of each tree file, by its name in the case."""
    error: str | None = None
    error_place: Place = NOWHERE

    def failing(self, error: InputError) -> "CaseSource":
        return replace(self, error=str(error), error_place=error.place)

    @property
    def file(self) -> str:
        return case_file(self.case_id)


def case_file(case_id: str) -> str:
    return f"cases/{case_id}.toml"


def case_ids(workspace: Workspace) -> list[str]:
    paths = (path for path in workspace.cases.glob("*.toml") if not path.name.startswith((".", "~$")))
    return sorted({_id_of(path) for path in paths})


def _id_of(path: Path) -> str:
    """A name may have been saved in another encoding, and the warehouse takes only text."""
    return os.fsencode(path.stem).decode("utf-8", "backslashreplace")


def case_text(workspace: Workspace, case_id: str) -> str:
    file = case_file(case_id)
    if "\\x" in case_id and not os.path.lexists(workspace.root / file):
        raise InputError.at(Place(file), "the file's name is not UTF-8 text. Rename it.")
    return read_text(workspace.root / file, file)


def require_cases(workspace: Workspace, wanted: Sequence[str]) -> None:
    known = case_ids(workspace)
    for case_id in wanted:
        if case_id not in known:
            remedy = f"The nearest are {nearest(case_id, known)}." if known else "Put one in cases/."
            raise UsageError(f'There is no case "{case_id}". {remedy}', Place(case_file(case_id)))


def read_models(workspace: Workspace, case_id: str, case: Case) -> dict[str, str]:
    models = {}
    for name in case.model_files:
        try:
            models[name] = read_model_text(workspace.cases / name, f"cases/{name}")
        except InputError as error:
            raise InputError(f"{case_file(case_id)}, model: {error}", error.place) from error
    return models


def read_cases(workspace: Workspace, only: Sequence[str], parse: Parser) -> list[CaseSource]:
    """Those named in `only`, or else all."""
    return [read_case(workspace, case_id, parse) for case_id in dict.fromkeys(only or case_ids(workspace))]


def read_case(workspace: Workspace, case_id: str, parse: Parser) -> CaseSource:
    text = None
    try:
        text = case_text(workspace, case_id)
        case = parse(case_id, text)
        return CaseSource(case_id, text, case, read_models(workspace, case_id, case))
    except InputError as error:
        return CaseSource(case_id, text).failing(error)
    except Exception as error:
        return CaseSource(case_id, text).failing(unforeseen(error, case_file(case_id)))


_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def read_model_text(path: Path, shown_as: str) -> str:
    """The file's text. XML may declare another encoding than those of hand-edited files."""
    try:
        return read_text(path, shown_as)
    except InputError as error:
        try:
            content = path.read_bytes() if path.is_file() and path.stat().st_size <= MAX_TEXT_BYTES else b""
            if declared := _DECLARED_ENCODING.match(content):
                return content.decode(declared[1].decode())
        except (OSError, LookupError, ValueError):
            raise error from None
        raise


def digest_of(text: str) -> str:
    return sha256(text.encode()).hexdigest()
