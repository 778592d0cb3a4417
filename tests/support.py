"""A workspace to drive from tests, through the real flow and the published copy."""

import shutil
from datetime import date
from itertools import count
from os import utime
from pathlib import Path

from tasks.demo.new_workspaces import EXAMPLES
from warehouse.published import open_published
from warehouse.sql import rows

EXAMPLE_DATE = "2025-06-30"


class Space:
    def __init__(self, root):
        self.root = Path(root)
        self._order = count(1)
        for folder in ("cases", "inbox"):
            (self.root / folder).mkdir(parents=True, exist_ok=True)

    def with_example(self, name):
        shutil.copytree(EXAMPLES / name, self.root, dirs_exist_ok=True)
        return self

    def case(self, case_id, text):
        (self.root / "cases" / f"{case_id}.toml").write_text(text, "utf-8")
        return self

    def edit(self, case_id, old, new):
        text = (self.root / "cases" / f"{case_id}.toml").read_text("utf-8")
        assert old in text
        return self.case(case_id, text.replace(old, new))

    def drop(self, name, *lines):
        """Puts a file in the inbox, to be taken in after those dropped before it."""
        path = self.root / "inbox" / name
        path.write_text("\n".join(lines) + "\n", "utf-8")
        utime(path, ns=(0, path.stat().st_mtime_ns + next(self._order) * 1000))
        return self

    def run(self, as_of=EXAMPLE_DATE, **options):
        from flows.assess_workspace import assess_workspace

        return assess_workspace(str(self.root), as_of=date.fromisoformat(as_of), **options)

    def sql(self, query, *parameters):
        with open_published(self.root / "warehouse.duckdb") as connection:
            return rows(connection, query, *parameters)

    def one(self, query, *parameters):
        (row,) = self.sql(query, *parameters)
        return row

    def column(self, query, *parameters):
        return [value for row in self.sql(query, *parameters) for value in row.values()]

    def value(self, query, *parameters):
        (value,) = self.column(query, *parameters)
        return value

    def risk(self, metric, plan=None):
        """The current value of a metric in a workspace with one case of one mode."""
        return self.value(
            "SELECT value FROM current_risk WHERE metric = ? AND plan IS NOT DISTINCT FROM ?", metric, plan
        )

    def warnings(self):
        return "\n".join(self.column("SELECT unnest(warnings) FROM case_status"))
