"""New workspaces: an empty one, and the demo. Neither overwrites a user's file."""

import shutil
from pathlib import Path

from schemas.errors import UsageError
from tasks.demo.illustrative_year import write_history
from tasks.workspace.password import lasting_login, password_file
from tasks.workspace.paths import DEMO_DATE, Workspace
from tasks.workspace.usable_path import require_usable_path

_TEMPLATES = Path(__file__).parent / "templates"
_ADDITIONS = Path(__file__).parent / "additions"
EXAMPLES = Path(__file__).parent / "examples"


def make_empty(folder: Path, *, with_case: bool = True) -> list[Path]:
    """Returns the files that it made."""
    from schemas.records import KINDS

    require_usable_path(folder)
    texts = {
        "fleetrisk.toml": (_TEMPLATES / "fleetrisk.toml").read_text("utf-8"),
        "cases/my-case.toml": (_TEMPLATES / "case.toml").read_text("utf-8"),
        **{f"templates/{name}.csv": ",".join(kind.columns) + "\n" for name, kind in KINDS.items()},
    }
    if not with_case or any((folder / "cases").glob("*.toml")):
        del texts["cases/my-case.toml"]
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    (folder / "cases").mkdir(exist_ok=True)
    new = {folder / name: text for name, text in texts.items() if not (folder / name).exists()}
    for path, text in new.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
    if (workspace := Workspace(folder)).settings_file in new:
        lasting_login(workspace)
        return [*new, password_file(workspace)]
    return list(new)


def make_demo(folder: Path) -> Workspace:
    """An earlier demo in the folder is left as it stands, to be run again."""
    require_usable_path(folder)
    workspace = Workspace(folder.resolve())
    mark = workspace.demo_mark
    if mark.exists():
        return workspace
    if workspace.published.exists() or any(workspace.cases.glob("*")) or any(workspace.inbox.glob("*")):
        raise UsageError(
            f"{folder} is already a workspace, and the demo would mix with it. Name a new folder."
        )
    workspace.inbox.mkdir(parents=True, exist_ok=True)
    for cases in sorted(EXAMPLES.glob("*/cases")):
        shutil.copytree(cases, workspace.cases, dirs_exist_ok=True, copy_function=shutil.copyfile)
        for records in sorted(cases.parent.glob("inbox/*")):
            shutil.copyfile(records, workspace.inbox / f"{cases.parent.name}-{records.name}")
        write_history(cases.parent, workspace.inbox, DEMO_DATE)
    # Plans that no paper has, kept apart so that the examples stay as published.
    for addition in sorted(_ADDITIONS.glob("*.toml")):
        with (workspace.cases / addition.name).open("ab") as case:
            case.write(addition.read_bytes())
    workspace.state.mkdir(exist_ok=True)
    mark.touch()
    return workspace
