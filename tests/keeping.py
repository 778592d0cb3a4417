"""A workspace that writes and publishes as the flow does, but without Prefect, and ways to harm its files."""

import shutil
from datetime import date

from tasks.publish.notices.failures import notify_on_failure
from tasks.publish.publishing import (
    mark_finished,
    publish_on_failure,
    publish_warehouse,
    send_notices,
    writing,
)
from tasks.revisit.acknowledge import acknowledge
from tasks.workspace.lock import writer_lock
from tasks.workspace.paths import Workspace
from tasks.workspace.run import running
from tests.cracks import REPORTS, run_steps, with_fleet
from tests.support import EXAMPLE_DATE, Space
from warehouse.blocks import BLOCK_BYTES, HEADERS_BYTES, row_groups
from warehouse.copies import attach
from warehouse.published import open_published
from warehouse.sql import column

WRITER, PUBLISHED = ".fleetrisk/writer.duckdb", "warehouse.duckdb"


class KeptSpace(Space):
    @property
    def workspace(self):
        return Workspace(self.root)

    def run(self, as_of=EXAMPLE_DATE, cases=(), cause="manual"):
        workspace, day = self.workspace, date.fromisoformat(as_of)
        with notify_on_failure(workspace), writer_lock(workspace):
            with (
                publish_on_failure(workspace),
                writing(workspace) as connection,
                running(workspace, workspace.settings(), connection, day, cause, cases) as run,
            ):
                summary = run_steps(run)
            publication = publish_warehouse(workspace)
            if publication.has_notices:
                send_notices(workspace)
            mark_finished(workspace, publication)
        return summary

    def copy(self, folder):
        return KeptSpace(shutil.copytree(self.root, folder))

    def put_back(self, earlier, *names):
        for name in names:
            self.lose(name)
            (shutil.copytree if (earlier.root / name).is_dir() else shutil.copy)(
                earlier.root / name, self.root / name
            )
        return self

    def lose(self, *names):
        for path in (self.root / name for name in names):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        return self

    def damage_table(self, name, table):
        """Overwrites four bytes of one of its blocks."""
        with attach(self.root / name) as connection:
            block = row_groups(connection, table)[0].blocks[0]
        flip(self.root / name, HEADERS_BYTES + block * BLOCK_BYTES + 100)
        return self

    def damage_told(self):
        return "\n".join(self.column("SELECT body FROM notices WHERE kind = 'damage'"))


def then_and_now(folder):
    """A workspace after its first run, and the same after a second report and an acknowledgement."""
    now = with_fleet(KeptSpace(folder / "now"))
    now.run()
    then = now.copy(folder / "then")
    now.drop("second.csv", REPORTS, "R2,A31,2025-04-01,5330,25000,").run()
    acknowledge(now.workspace, 1, "AD drafted")
    return then, now


def flip(path, offset):
    path.chmod(0o644)
    with path.open("rb+") as file:
        file.seek(offset)
        flipped = bytes(byte ^ 0x5A for byte in file.read(4))
        file.seek(offset)
        file.write(flipped)


def every_row(space):
    """Of every view and table, as text. Only the stamps of editions are left out."""
    listing = """SELECT view_name FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT 'store.' || table_name FROM duckdb_tables() WHERE table_name <> 'editions'"""
    with open_published(space.root / PUBLISHED) as connection:
        return {
            name: connection.execute(f"SELECT COLUMNS(*)::VARCHAR FROM {name} ORDER BY ALL").fetchall()
            for name in column(connection, listing)
        }
