"""The case files of a workspace, as text that a run stores and as checked cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from schemas.case import Case
from schemas.errors import InputError, UsageError, nearest
from schemas.toml_file import parse_toml, read_text, validated
from tasks.workspace import Workspace


@dataclass(frozen=True)
class CaseSource:
    """`case` is None, with the reason in `error`, for a file that cannot be used."""

    case_id: str
    text: str | None
    case: Case | None = None
    models: Mapping[str, str] = field(default_factory=dict)
    """The text of each tree file, by its name in the case."""
    error: str | None = None

    @property
    def file(self) -> str:
        return case_file(self.case_id)


def case_file(case_id: str) -> str:
    return f"cases/{case_id}.toml"


def case_ids(workspace: Workspace) -> list[str]:
    return sorted(
        path.stem for path in workspace.cases.glob("*.toml") if not path.name.startswith((".", "~$"))
    )


def require_cases(workspace: Workspace, wanted: Sequence[str]) -> None:
    known = case_ids(workspace)
    for case_id in wanted:
        if case_id not in known:
            remedy = f"The nearest are {nearest(case_id, known)}." if known else "Put one in cases/."
            raise UsageError(f'There is no case "{case_id}". {remedy}')


def parse_case(case_id: str, text: str) -> Case:
    return validated(Case, parse_toml(text, case_file(case_id)), case_file(case_id))


def read_models(workspace: Workspace, case_id: str, case: Case) -> dict[str, str]:
    if not case.model_files:
        return {}
    # Most cases have no tree, and need not wait for the solvers to be imported.
    from tasks.models import read_model_text

    place = f"{case_file(case_id)}, model: cases/"
    return {name: read_model_text(workspace.cases / name, place + name) for name in case.model_files}


def read_case(workspace: Workspace, case_id: str) -> CaseSource:
    text = None
    try:
        text = read_text(workspace.root / case_file(case_id), case_file(case_id))
        case = parse_case(case_id, text)
        return CaseSource(case_id, text, case, read_models(workspace, case_id, case))
    except InputError as error:
        return CaseSource(case_id, text, error=str(error))
