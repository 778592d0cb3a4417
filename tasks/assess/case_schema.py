"""A case file's text, checked against the tables of all the methods."""

from typing import Any

from schemas.case import Case
from schemas.toml_file import parse_toml, validated
from tasks.workspace.case_files import case_file


def parse_case(case_id: str, text: str) -> Case:
    return checked_case(parse_toml(text, case_file(case_id)), case_file(case_id))


def checked_case(document: dict[str, Any], shown_as: str) -> Case:
    return validated(Case, document, shown_as)
