"""A workspace from Python: the one door from this package to the pipeline."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Self

from fleetrisk.arguments import change_texts, date_text, texts
from fleetrisk.errors import FleetriskError, InputError, UsageError, from_message
from fleetrisk.pipeline_process import Answer, ask

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class RunResult:
    run_id: int
    as_of: date
    levels: dict[str, str]
    """The level of each case that the run assessed."""
    refused_files: list[str]
    warnings: list[str]


class PartialRunError(FleetriskError):
    """A file was refused or a case is in error. The run did all else, and its results are stored."""

    def __init__(self, result: RunResult, errors: list[InputError]) -> None:
        super().__init__(result, errors)
        self.result, self.errors = result, errors

    def __str__(self) -> str:
        return "\n".join(
            [f"Run {self.result.run_id} is partial; all else is stored.", *map(str, self.errors)]
        )


class Workspace:
    """A folder of cases and records. What the command would warn of comes as a `FleetriskWarning`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).expanduser().resolve()
        self._ask("check")

    @classmethod
    def create(cls, path: str | os.PathLike[str], *, demo: bool = False) -> Self:
        """Makes an empty workspace, or one with the demo's cases and records. Overwrites nothing."""
        ask("create", Path(path).expanduser().resolve(), demo=demo)
        return cls(path)

    @property
    def path(self) -> Path:
        return self._path

    def __repr__(self) -> str:
        return f"Workspace({str(self.path)!r})"

    def load(self, records: "DataFrame | str | os.PathLike[str]", name: str | None = None) -> Path:
        """Puts a frame, or a copy of a file, in the inbox for the next run, and says where."""
        if not isinstance(name, str | None):
            raise UsageError(f"name must be text, but is {name!r}.")
        if isinstance(records, str | os.PathLike):
            return self._deliver(Path(records).expanduser().absolute(), name)
        from fleetrisk.frames import write_records

        with TemporaryDirectory(prefix="fleetrisk-") as folder:
            return self._deliver(write_records(records, Path(folder)), name)

    def run(self, as_of: date | str | None = None, cases: str | Iterable[str] | None = None) -> RunResult:
        """Takes in the inbox and assesses. Raises `PartialRunError` for a refused file or a case in error."""
        only = None if cases is None else texts(cases, "cases")
        if only == []:
            raise UsageError("cases is empty. Name some, or leave it out to assess them all.")
        answer = self._ask("run", as_of=date_text(as_of), cases=only)
        ran = answer.value
        day = date.fromisoformat(ran["as_of"])
        result = RunResult(ran["run_id"], day, ran["levels"], ran["refused_files"], answer.warnings)
        if ran["errors"]:
            raise PartialRunError(result, [from_message(error) for error in ran["errors"]])
        return result

    def status(self) -> "DataFrame":
        """A row for each case, the most pressing first: its level, open flags, advice and warnings."""
        return self._ask("status").frame()

    def sql(self, query: str) -> "DataFrame":
        """One SELECT on the published copy of the warehouse."""
        if not isinstance(query, str):
            raise UsageError(f"query must be text, but is {query!r}.")
        return self._ask("sql", query=query).frame()

    def assess(
        self,
        case: str,
        as_of: date | str | None = None,
        changes: Mapping[str, Any] | str | Iterable[str] | None = None,
    ) -> "DataFrame":
        """A what-if, which stores nothing: a row for each figure, with the case's level, advice and warnings.

        `changes` maps dotted keys to values, such as `{"taram.non_detection": 0.3}`. None removes a key.
        """
        (case,) = texts([case], "case")
        return self._ask("assess", case=case, as_of=date_text(as_of), changes=change_texts(changes)).frame()

    def _deliver(self, file: Path, name: str | None) -> Path:
        return Path(self._ask("load", file=str(file), name=name).value)

    def _ask(self, request: str, **arguments: Any) -> Answer:
        return ask(request, self.path, **arguments)
