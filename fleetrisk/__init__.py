"""Fleet risk from Python.

`Workspace` loads records, runs and queries. The mathematics needs no workspace: `life` (fitting), `risk` (TARAM,
AC 39-8) and `trees` (system models).
"""

from fleetrisk.errors import (
    CaseError,
    FleetriskError,
    FleetriskWarning,
    InputError,
    Place,
    RefusedFileError,
    UsageError,
)
from fleetrisk.workspace import PartialRunError, RunResult, Workspace

__version__ = "1.1.0"

__all__ = [
    "CaseError",
    "FleetriskError",
    "FleetriskWarning",
    "InputError",
    "PartialRunError",
    "Place",
    "RefusedFileError",
    "RunResult",
    "UsageError",
    "Workspace",
]
