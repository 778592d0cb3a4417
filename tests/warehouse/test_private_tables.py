import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PRIVATE_TABLE = re.compile(r"\bstore\.[a-z_]|\b(FROM|JOIN|INTO|UPDATE|TABLE)\s+store\.")


def naming_private_tables(*packages):
    return [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for package in packages
        for path in sorted((ROOT / package).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and PRIVATE_TABLE.search(node.value)
    ]


def test_only_the_warehouse_has_sql_on_the_private_tables():
    assert naming_private_tables("warehouse")
    assert naming_private_tables("cli", "fleetrisk", "flows", "schemas", "tasks") == []
