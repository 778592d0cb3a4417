from cli.options import NewWorkspaceArgument, NewWorkspaceOption, folder_to_make
from cli.output import say


def init(folder: NewWorkspaceArgument = None, workspace: NewWorkspaceOption = None) -> None:
    """Make an empty workspace, with a commented case and templates for the records."""
    from tasks.demo.new_workspaces import make_empty

    folder = folder_to_make(folder, workspace)
    for path in make_empty(folder):
        say(f"Made {path}")
    say(
        f"\nNext: fill in the templates and put them in {folder / 'inbox'}, describe the defect in "
        f"{folder / 'cases' / 'my-case.toml'},\nthen run: fleetrisk run -w {folder}"
    )
