"""The public FAA reports. Run as a module, it prints the table in docs/narratives.md."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.tasks.discover.narrated import NarratedSpace
from tests.tasks.discover.themes import HELD_OUT, TUNED_ON

AS_OF, THEMES = "2025-07-31", TUNED_ON | HELD_OUT
_OF_THEME = "(FROM defects WHERE NOT withdrawn AND regexp_matches(description, ?))"


def loaded(root, public_data):
    """With its topics, and no case."""
    space = NarratedSpace(root)
    shutil.copy(public_data / "sdr" / "737-800-2025-jan-jul.csv", space.root / "inbox")
    space.read(AS_OF)
    return space


def best_topic(space, theme):
    """The theme's reports, how many of them one topic holds, and that topic."""
    query = f"""SELECT (SELECT count(*) FROM {_OF_THEME}) AS total, count(topic_id) AS held, reports, label
        FROM {_OF_THEME} LEFT JOIN topic_reports USING (report_id) LEFT JOIN topics USING (topic_id)
        GROUP BY reports, label, topic_id ORDER BY held DESC, topic_id LIMIT 1"""
    return space.one(query, THEMES[theme], THEMES[theme])


def add_cases(space, public_data, themes):
    """Each counts the commonest ATA code and condition of its theme."""
    for theme in themes:
        query = f"SELECT ata, condition FROM {_OF_THEME} GROUP BY ALL ORDER BY count(*) DESC, ata, condition LIMIT 1"
        ata, condition = space.column(query, THEMES[theme])
        text = (public_data / "sdr" / "skin-cracks.toml").read_text("utf-8")
        space.case(theme, text.replace("7378??", "737*").replace("5330", ata).replace("CRACKED", condition))
    space.read(AS_OF)


def missed_and_found(space, theme):
    query = f"""SELECT count(*) AS missed, count(rank) AS found FROM {_OF_THEME}
        ANTI JOIN (FROM case_reports WHERE case_id = ?) USING (report_id)
        LEFT JOIN (FROM similar_reports WHERE case_id = ? AND rank <= 300) USING (report_id)"""
    return space.column(query, THEMES[theme], theme, theme)


def test_the_vapour_barrier_is_one_topic_and_the_missed_fumes_are_similar(tmp_path, public_data):
    space = loaded(tmp_path, public_data)
    topic = best_topic(space, "vapour barrier")
    assert topic["held"] >= 0.8 * max(topic["total"], topic["reports"])
    assert "barrier" in topic["label"]
    assert space.value("SELECT max(reports) / sum(reports) FROM topics") < 0.1

    add_cases(space, public_data, ["fumes"])
    assert space.column(
        "SELECT DISTINCT ata, condition FROM case_reports JOIN defects USING (report_id)"
    ) == [
        "2120",
        "ODOR",
    ]
    missed, found = missed_and_found(space, "fumes")
    assert found >= 0.9 * 146 <= missed
    assert best_topic(space, "vapour barrier")["held"] >= 0.8 * 131


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        data = Path(sys.argv[1])
        space = loaded(folder, data)
        print(
            space.one(
                "SELECT count(*) AS topics, sum(reports) AS reports, max(reports) AS largest FROM topics"
            )
        )
        themes = [theme for theme in THEMES if space.sql(f"FROM {_OF_THEME} LIMIT 1", THEMES[theme])]
        print("No narrative has:", *(theme for theme in THEMES if theme not in themes))
        topics = {theme: best_topic(space, theme) for theme in themes}
        add_cases(space, data, themes)
        for theme, topic in topics.items():
            missed, found = missed_and_found(space, theme)
            held = f"{topic['held']} of {topic['total']} | {topic['reports']} | {topic['label']}"
            print(f"| {theme} | {found} of {missed} | {held} |")
