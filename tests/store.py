"""An in-memory warehouse fed through the real readers, for tests that need no flow."""

from datetime import date

from schemas.settings import Settings
from tasks.ages.upkeep import update_ages
from tasks.assess.case_schema import parse_case
from tasks.evidence.facts import gather_facts
from tasks.evidence.mode_evidence import evidence_of
from tasks.evidence.records import Records
from tasks.ingest.readers import stage_file
from warehouse.loads import Load, record_load
from warehouse.records import choose_current_versions, store_staged, store_staged_problems
from warehouse.sql import column, next_id, rows
from warehouse.writer import connect


class Store:
    def __init__(self, folder):
        self.folder, self.connection = folder, connect(":memory:")

    def load(self, *lines):
        load_id = next_id(self.connection, "loads", "load_id")
        path = self.folder / f"{load_id}.csv"
        path.write_text("\n".join(lines) + "\n", "utf-8")
        for kind in stage_file(self.connection, path, Settings()).kinds:
            store_staged(self.connection, kind, load_id)
        store_staged_problems(self.connection, load_id)
        record_load(self.connection, Load(load_id, 1, path.name, None))
        return self

    def undo(self, load_id):
        self.connection.execute("UPDATE store.loads SET status = 'undone' WHERE load_id = ?", [load_id])
        choose_current_versions(self.connection, load_id)

    def sql(self, query):
        update_ages(self.connection)
        return rows(self.connection, query)

    def column(self, query):
        update_ages(self.connection)
        return column(self.connection, query)

    def records(self, as_of="2025-06-30"):
        update_ages(self.connection)
        return Records(self.connection, date.fromisoformat(as_of))

    def facts(self, case, as_of="2025-06-30"):
        return gather_facts("crack", parse_case("crack", case), self.records(as_of))

    def evidence(self, case, as_of="2025-06-30"):
        (evidence,) = evidence_of(parse_case("crack", case), self.facts(case, as_of))
        return evidence


def messages(found):
    """The sentences of the caveats on some facts or evidence."""
    return tuple(caveat.message for caveat in found.caveats)
