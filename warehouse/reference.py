"""The reference page of the views, from their comments: `python -m warehouse.reference > docs/views.md`."""

import sys

from warehouse.sql import rows
from warehouse.writer import connect

_INTRODUCTION = """\
# SQL views

Every view in `warehouse.duckdb`, with what one row of it is. [SQL](sql.md) shows how to open the file, and has
queries to start from. The tables in the schema `store` are private, and may change with any release.

This page is generated from the views' `COMMENT`s by `python -m warehouse.reference > docs/views.md`.
"""


def reference_page() -> str:
    with connect(":memory:") as connection:
        views = rows(connection, "FROM duckdb_views() WHERE NOT internal ORDER BY view_name")
        columns = rows(connection, "FROM duckdb_columns() WHERE schema_name = 'main' ORDER BY column_index")
    lines = [_INTRODUCTION, ", ".join(f"[{view['view_name']}](#{view['view_name']})" for view in views)]
    for view in views:
        lines += ["", f"## {view['view_name']}", "", view["comment"], ""]
        lines += ["| Column | Type | Meaning |", "| --- | --- | --- |"]
        lines += [
            f"| `{column['column_name']}` | {column['data_type']} | {column['comment']} |"
            for column in columns
            if column["table_name"] == view["view_name"]
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())
