"""Files that come from a named source. A snapshot is all of its source, so what it lacks is withdrawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from schemas.errors import InputError, UsageError
from schemas.sources import source_name
from tasks.wording import counted, some_of
from tasks.workspace.paths import Workspace
from tasks.workspace.run import Run
from warehouse import source_loads as store
from warehouse.files import sha256_of
from warehouse.loads import read_load
from warehouse.published import open_published
from warehouse.source_loads import Lacking, SourceLoad

_MOST_GONE = 1 / 5
# In a smaller source, a fifth is a record or two.
_SOME_SIZE = 10


@dataclass(frozen=True)
class Origin:
    source: str
    is_snapshot: bool
    is_confirmed: bool = False


@dataclass
class Settled:
    """What became of the records that a file lacks."""

    withdrawn: dict[str, int] = field(default_factory=dict)
    held: int = 0
    messages: list[str] = field(default_factory=list)


def origin_in_inbox(run: Run, path: Path) -> Origin | None:
    relative = path.relative_to(run.workspace.inbox)
    return next(
        (Origin(each.name, each.snapshot) for each in run.settings.sources if each.claims(relative)), None
    )


def origin_of_given(snapshot: str | None, files: int) -> Origin | None:
    if snapshot is None:
        return None
    if files != 1:
        raise UsageError(
            "A snapshot is one file, which is all of its source. Name one; it may be a zip of several."
        )
    try:
        return Origin(source_name(snapshot), is_snapshot=True)
    except ValueError as error:
        raise UsageError(f"--snapshot: {error}") from None


def held_file(workspace: Workspace, connection: DuckDBPyConnection, load_id: int) -> tuple[Path, Origin]:
    """A held snapshot's archived file, to be taken in again with its withdrawals."""
    held = {each.load_id: each for each in store.held_snapshots(connection)}
    if load_id not in held:
        others = f"Held now: load {some_of(held)}." if held else "None is held."
        raise UsageError(f"Load {load_id} is no held snapshot, or a later one has taken its place. {others}")
    load = read_load(connection, load_id)
    path = workspace.root / (load.archived_as or "")
    if not path.is_file() or sha256_of(path) != load.sha256:
        raise InputError(
            f"{load.archived_as} is missing or has changed. Put it back, or export the records again."
        )
    return path, Origin(held[load_id].source, is_snapshot=True, is_confirmed=True)


def require_held(workspace: Workspace, load_ids: Sequence[int]) -> None:
    """By the published copy, so that a wrong number is no failed run."""
    for load_id in load_ids:
        with open_published(workspace.published) as connection:
            held_file(workspace, connection, load_id)


def settle_snapshot(connection: DuckDBPyConnection, origin: Origin, load_id: int) -> Settled:
    """Stages the withdrawals beside the file's rows, unless they are held. The rows count either way."""
    kinds = store.kinds_of_source(connection, origin.source) if origin.is_snapshot else []
    lacking = {kind: store.find_lacking(connection, origin.source, kind) for kind in kinds}
    gone = {kind: each.gone for kind, each in lacking.items() if each.gone}
    settled = Settled()
    if not origin.is_confirmed and any(map(_looks_broken, lacking.values())):
        settled.held = sum(gone.values())
        settled.messages.append(about_held(SourceLoad(load_id, origin.source, True, held=settled.held)))
    else:
        settled.withdrawn = gone
        for kind in gone:
            store.stage_withdrawals(connection, kind)
    if in_doubt := sum(each.in_doubt for each in lacking.values()):
        settled.messages.append(
            f"Not withdrawn, since rows in quarantine could be the same: {counted(in_doubt, 'record')} that "
            f"{origin.source} lacks."
        )
    for kind in kinds:
        store.forget_lacking(connection, kind)
    withdrawn = sum(settled.withdrawn.values())
    store.record_source_load(
        connection, SourceLoad(load_id, origin.source, origin.is_snapshot, withdrawn, settled.held)
    )
    return settled


def _looks_broken(found: Lacking) -> bool:
    return found.gone > 0 and (
        not found.has or (found.had >= _SOME_SIZE and found.gone > _MOST_GONE * found.had)
    )


def about_held(load: SourceLoad) -> str:
    return (
        f"Held: the snapshot {load.source} (load {load.load_id}) would withdraw {counted(load.held, 'record')}, "
        "as a broken export would. They still count. If they have really gone, run "
        f"`fleetrisk run --confirm {load.load_id}`; if not, load a whole export."
    )
