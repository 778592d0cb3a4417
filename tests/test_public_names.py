"""The names that users' programs rely on. A released name is never taken out of public_names.txt.

To list new ones: python -m tests.test_public_names
"""

import inspect
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

from typer.main import get_command

from cli.main import app
from fleetrisk.risk import METRICS
from schemas.settings import Settings
from schemas.system_model import ModelFile
from schemas.toml_file import Table
from tasks.assess.case_schema import case_schema
from tasks.publish.caveat_reference import all_kinds
from warehouse.writer import connect

LIST = Path(__file__).with_name("public_names.txt")


def commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        for option in command.params:
            yield from (f"command {name} {spelling}" for spelling in option.opts)


def keys(annotation, place):
    if get_origin(annotation) is Literal:
        yield from (f"{place} = {value}" for value in get_args(annotation))
    elif inspect.isclass(annotation) and issubclass(annotation, Table):
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items():
            yield (key := f"{place}.{field.alias or name}")
            yield from keys(field.annotation, key)
    else:
        for part in get_args(annotation):
            yield from keys(part, place)


def views():
    with connect(":memory:") as connection:
        columns = connection.execute("""
            SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
            WHERE schema_name = 'main' AND NOT internal GROUP BY ALL
        """).fetchall()
    # A column keeps its place too, for a program that reads SELECT * by position.
    return (f"view {view}: {', '.join(names)}" for view, names in columns)


def signature(function):
    shown = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in shown.parameters.values() if each.name != "self"]
    optional = [each if each.default is each.empty else each.replace(default=...) for each in bare]
    return str(inspect.Signature(optional)).replace("=Ellipsis", "=...")


def members(cls):
    if is_dataclass(cls):
        yield from (field.name for field in fields(cls))
    for base in cls.__mro__:
        if base.__module__.startswith("fleetrisk"):
            for name in vars(base):
                member = None if name.startswith("_") else getattr(cls, name)
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                yield name + (signature(member) if is_method else "")


def library():
    for package in map(import_module, ("fleetrisk", "fleetrisk.life", "fleetrisk.risk", "fleetrisk.trees")):
        for name in package.__all__:
            value, place = getattr(package, name), f"library {package.__name__}.{name}"
            yield place + (signature(value) if inspect.isfunction(value) else "")
            if inspect.isclass(value):
                yield from (f"{place}.{member}" for member in members(value) if not member.startswith("_"))


def flows():
    for name in ("assess_workspace", "backfill"):
        flow = getattr(import_module(f"flows.{name}"), name)
        yield f"flow {flow.name}: flows.{name}.{name}{signature(flow.fn)}"


def public_names():
    files = {"case": case_schema(), "settings": Settings, "model": ModelFile}
    return {
        *commands(),
        *(key for name, table in files.items() for key in keys(table, f"key {name}")),
        *views(),
        *(f"metric {metric}" for metric in METRICS),
        *(f"caveat {kind.code}" for kind in all_kinds()),
        *library(),
        *flows(),
    }


def extends(new, old):
    if old.startswith("view "):
        return new.startswith(f"{old}, ")
    added = new.removeprefix(old[:-1] + ", ") if old.endswith(")") else new
    return added != new and all(each.endswith("=...") or each == "*" for each in added[:-1].split(", "))


def listed_names():
    return set(LIST.read_text("utf-8").splitlines())


def test_public_names_are_kept_and_new_ones_are_listed():
    listed = listed_names()
    names = public_names()
    # A view may gain columns at its end, and a function optional parameters.
    gone = {name for name in listed - names if not any(extends(new, name) for new in names)}
    assert gone == set(), "These are gone or changed, which breaks users' programs."
    assert names - listed == set(), "These are new: add them to public_names.txt."


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted(listed_names() | public_names())) + "\n", "utf-8")
