"""The SQL pages are true: their queries run, in DuckDB 1.x too, and the reference is current."""

import json
import os
import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from warehouse.reference import reference_page

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "sql.md").read_text("utf-8")
QUERIES = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
OLD_CLIENT = Path(sys.prefix) / "duckdb-1"

COUNT_ROWS = """
import duckdb, json, sys
warehouse = duckdb.connect("warehouse.duckdb", read_only=True)
print(json.dumps([duckdb.__version__, [len(warehouse.execute(q).fetchall()) for q in json.load(sys.stdin)]]))
"""


def answer(demo, question):
    return demo.sql(re.search(rf"### {question}.*?```sql\n(.*?)```", PAGE, re.DOTALL)[1])


def python(code, demo, **options):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=demo.root, capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_each_query_finds_rows(demo, query):
    assert demo.sql(query)


def test_the_answers_are_the_published_examples(demo):
    assert answer(demo, "Which cases need")[0]["case_id"] == "broken"
    assert answer(demo, "By when")[0]["deadline"] == date(2027, 10, 10)  # 832 days
    assert answer(demo, "How has")[-1]["value"] == pytest.approx(0.326341, rel=1e-5)
    spares = {row["case_id"]: row["expected_failures"] for row in answer(demo, "How many spares")}
    assert spares["fuel-pump"] == pytest.approx(14.4)
    assert [row["plan"] for row in answer(demo, "Which plans") if row["recommended"]] == [
        "inspect and repair within 24 months"
    ]


def test_the_pandas_example_runs(demo):
    assert "fuselage-crack" in python(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], demo)


def test_the_reference_is_current():
    assert (DOCS / "views.md").read_text("utf-8") == reference_page(), (
        "run: python -m warehouse.reference > docs/views.md"
    )


@pytest.mark.skipif(not OLD_CLIENT.is_dir(), reason="`make test` installs DuckDB 1.x in .venv/duckdb-1")
def test_a_duckdb_1_client_reads_every_view_and_runs_every_query(demo):
    views = demo.column("SELECT view_name FROM duckdb_views() WHERE NOT internal")
    queries = [f"FROM {view}" for view in views] + QUERIES
    environment = {**os.environ, "PYTHONPATH": str(OLD_CLIENT)}
    version, counts = json.loads(python(COUNT_ROWS, demo, input=json.dumps(queries), env=environment))
    assert version.startswith("1.")
    assert "uncovered_issues" in views
    assert counts == [len(demo.sql(query)) for query in queries]
