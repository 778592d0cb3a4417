"""The two copies of the warehouse and the journal, side by side: which one to go on from, or why none will do."""

from dataclasses import dataclass

from schemas.errors import InputError
from tasks.workspace.paths import Workspace
from warehouse.blocks import HEADERS_BYTES
from warehouse.copies import Copy, DamagedError, inspect
from warehouse.files import size_of
from warehouse.journal import Index, read_index
from warehouse.schema import require_known_format

WRITER, PUBLISHED = ".fleetrisk/writer.duckdb", "warehouse.duckdb"


class NoGoodCopyError(InputError):
    """No copy is both whole and the newest, and the choice is a person's."""


@dataclass(frozen=True)
class Survey:
    writer: Copy
    published: Copy
    journal: Index
    journal_damage: str | None
    has_archive: bool

    @property
    def whole(self) -> list[Copy]:
        return [copy for copy in (self.writer, self.published) if copy.is_whole]

    @property
    def newest(self) -> Copy | None:
        """The whole copy that holds all the others. What a damaged writer never published is done again."""
        tip = self.journal.tip | self.published.lineage.tip
        if self.writer.is_whole:
            tip |= self.writer.lineage.tip
        return next((copy for copy in self.whole if copy.lineage.holds(tip)), None)

    @property
    def is_new(self) -> bool:
        """Whether nothing was ever stored, though a first run may have left the start of a database."""
        has_journal = self.journal.parts or self.journal_damage
        has_blocks = (size_of(self.writer.path) or 0) > HEADERS_BYTES
        return not (self.whole or has_blocks or self.published.exists or has_journal or self.has_archive)

    @property
    def needs_rebuild(self) -> bool:
        return not any(copy.lineage.holds(self.journal.tip) for copy in self.whole)

    @property
    def refusal(self) -> str | None:
        if self.newest or self.is_new:
            return None
        if not self.whole:
            return (
                f"The warehouse cannot be opened: {WRITER} {state_of(self.writer)}, and {PUBLISHED} "
                f"{state_of(self.published)}. Run `fleetrisk rebuild`, or restore a backup."
            )
        if self.needs_rebuild:
            return (
                "journal/ holds work that no good copy of the warehouse has. Run `fleetrisk rebuild` to get it "
                "back. To give it up and go on from the older warehouse, move journal/ away."
            )
        if self.published.damage:
            return (
                f"{PUBLISHED} is newer than {WRITER}, but {state_of(self.published)}. Restore it from a backup. "
                "To go on from the older copy, move it away and run `fleetrisk run`."
            )
        return (
            f"{WRITER} and {PUBLISHED} each hold work that the other lacks. Move away the one that you do not "
            "want, and run `fleetrisk run`: it takes in again any archived file that only that one had."
        )


def survey(workspace: Workspace, *, every_block: bool) -> Survey:
    journal, damage = Index(), None
    try:
        journal = read_index(workspace.journal)
    except DamagedError as error:
        damage = str(error)
    require_known_format(journal.format)
    writer, published = (
        inspect(path, every_block=every_block) for path in (workspace.database, workspace.published)
    )
    found = Survey(writer, published, journal, damage, any(workspace.archive.glob("*/*")))
    # Neither copy takes the other's place on a check of some blocks.
    is_usual = found.newest is writer and published.is_whole
    return found if every_block or is_usual else survey(workspace, every_block=True)


def state_of(copy: Copy) -> str:
    return f"is damaged ({copy.damage})" if copy.exists else "is missing"
