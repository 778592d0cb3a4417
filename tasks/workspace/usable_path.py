"""The few paths at which no warehouse can be written."""

from pathlib import Path

from schemas.errors import InputError, Place


def require_usable_path(folder: Path) -> None:
    """DuckDB follows links, takes only text, and puts its log of commits before the first "?" in a path."""
    for name in folder.resolve().parts[1:]:
        shown = name.encode(errors="backslashreplace").decode()
        if "?" in name or shown != name:
            fault = 'holds a "?"' if "?" in name else "is not UTF-8 text"
            raise InputError(
                f'The name of the folder "{shown}" {fault}, and DuckDB cannot write a database under it. '
                "Rename that folder, or move the workspace.",
                Place(shown),
            )
