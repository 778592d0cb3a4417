"""The docs, held against the product."""

import re
import shlex
from pathlib import Path

import pytest

from schemas.settings import Settings
from tasks.assess.case_schema import case_schema
from tasks.publish.caveat_reference import reference
from tests.test_public_names import keys

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(("page", "commands_given"), [("tutorial.md", 4), ("engines.md", 3)])
def test_the_tutorial_works_as_written(page, commands_given, command, prefect_server, tmp_path):
    text = (ROOT / "docs" / page).read_text("utf-8")
    folder, printed, named, commands = tmp_path, "", None, 0
    for name, language, block in re.findall(
        r"`((?:inbox|cases)/[\w.-]+)`|```(\w+)\n(.*?)```", text, re.DOTALL
    ):
        named = name or named
        if language in ("csv", "toml"):
            (folder / named).write_text(block, "utf-8")
        elif language == "text":
            assert printed.startswith(block), printed
        for program, *arguments in map(shlex.split, block.splitlines() if language == "sh" else ()):
            if program == "cd":
                folder /= arguments[0]
                continue
            done = command(*arguments, cwd=folder, env={"PREFECT_API_URL": prefect_server})
            assert done.returncode == 0, done.stderr
            printed, commands = done.stdout, commands + 1
    assert commands == commands_given


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_key_is_documented():
    words = set(re.findall(r"\w+", " ".join(page.read_text("utf-8") for page in PAGES)))
    places = [*keys(case_schema(), "case"), *keys(Settings, "settings")]
    names = {place.rpartition(".")[2] for place in places if " = " not in place}
    assert len(names) > 50
    assert names - words == set()


def test_the_list_of_caveats_is_that_of_their_definitions():
    assert (ROOT / "docs" / "caveats.md").read_text("utf-8") == reference()
