"""Decisions and filters choose a mode's reports. Each risk is held against the closed form."""

import pytest

from tasks.revisit.undo import undo_load
from tasks.workspace.paths import Workspace
from tests.cracks import CASE, FIRST, QuickSpace, changes, fleet_risk, replayed, with_fleet

REPORTS = "report_id,unit_id,date,ata,total_cycles,description,hazard_level"
DECISIONS = "report_id,case_id,mode,decision,hazard_level,by,reason,withdrawn"
MISCODED = "R2,A20,2025-04-01,5310,19000,skin cracked at the lap joint,"
BOTH = FIRST | {"A20": 19_000}
SECOND_MODE = '[[modes]]\nname = "frame"\nmatch = { ata = "5310" }\nlife = { fit = "weibayes", shape = 4 }\n'


@pytest.fixture
def space(tmp_path):
    return with_fleet(QuickSpace(tmp_path)).drop("more.csv", REPORTS, MISCODED)


def counted(space):
    return space.column("SELECT report_id || ' ' || mode FROM case_reports ORDER BY 1")


def doubts(space):
    return {row["code"]: row["subjects"] for row in space.sql("FROM caveats")}


def test_a_decision_counts_is_explained_replays_and_is_undone(space):
    space.run()
    space.drop("in.csv", DECISIONS, "r2,Skin,,Include,,Structures,Miscoded,").run()
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk(cracked=BOTH))
    (part,) = changes(space)
    assert (part["cause"], part["description"]) == ("decision", "r2 included by Structures: Miscoded")

    undo_load(Workspace(space.root), space.value("SELECT load_id FROM decisions"))
    space.run()
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk())
    assert [part["description"] for part in changes(space)] == ["the decision on r2 withdrawn"]
    assert [replayed(space, run_id).differences for run_id in (1, 2, 3)] == [[], [], []]


def test_a_later_grade_or_look_keeps_the_inclusion_and_a_withdrawal_ends_it(space):
    space.drop("1.csv", DECISIONS, "R2,skin,,include,,a,why,")
    space.drop("2.csv", DECISIONS, "R2,skin,,,2,b,why,").drop(
        "3.csv", DECISIONS, "R2,skin,,reviewed,,c,why,"
    ).run()
    assert counted(space) == ["R1 crack", "R2 crack"]
    assert space.column('SELECT concat("by", decision, hazard_level) FROM decisions') == [
        "ainclude",
        "b2",
        "creviewed",
    ]
    space.drop("4.csv", DECISIONS, "R2,skin,,,,d,why,true").run()
    assert (counted(space), space.sql("FROM decisions")) == (["R1 crack"], [])


def test_a_grade_alone_includes_nothing_and_the_case_says_so(space):
    space.drop("grade.csv", DECISIONS, "R2,skin,,,3,a,why,").run()
    assert (counted(space), doubts(space)["graded_not_counted"]) == (["R1 crack"], ["R2"])


def test_a_changed_report_comes_up_again_and_resending_the_decision_does_not_settle_it(space):
    excluded = "R1,skin,,exclude,,a,A panel,"
    space.drop("out.csv", DECISIONS, excluded).run()
    assert "changed_since_decision" not in doubts(space)
    space.drop("again.csv", REPORTS, "R1,A30,2025-03-01,5330,24000,the skin itself,")
    space.drop("resent.csv", DECISIONS, excluded, "").run()
    assert (counted(space), doubts(space)["changed_since_decision"]) == ([], ["R1"])
    space.drop("looked.csv", DECISIONS, "R1,skin,,reviewed,,a,Still a panel,").run()
    assert (counted(space), "changed_since_decision" in doubts(space)) == ([], False)


def test_a_report_that_changed_while_the_workbook_was_out_comes_up_again(space):
    space.drop("again.csv", REPORTS, "R1,A30,2025-03-01,5330,24000,the skin itself,")
    rows = (f"{report},skin,,exclude,,a,why,,2025-01-01 00:00:00 UTC" for report in ("R1", "R2"))
    space.drop("review.csv", f"{DECISIONS},listed_at", *rows).run()
    assert doubts(space)["changed_since_decision"] == ["R1"]


def test_decisions_wait_for_their_report_case_and_mode(space):
    space.case("skin", CASE.replace("[taram]", SECOND_MODE + "[taram]"))
    rows = ["R9,skin,crack,include", "R1,hull,,exclude", "R2,skin,,include", "R1,skin,dent,exclude"]
    space.drop("early.csv", DECISIONS, *(f"{row},,a,why," for row in rows)).run()
    assert counted(space) == ["R1 crack", "R2 frame"]
    assert space.value("SELECT count(DISTINCT reason) FROM waiting WHERE kind = 'decisions'") == 4
    assert doubts(space)["decision_without_report"] == ["R9"]
    assert doubts(space)["decision_without_mode"] == ["R1", "R2"]
    space.drop("late.csv", REPORTS, "R9,A10,2025-05-01,2100,14000,,")
    space.drop("moved.csv", DECISIONS, "R2,skin,crack,include,,a,why,").run()
    assert counted(space) == ["R1 crack", "R2 crack", "R9 crack"]
    assert "changed_since_decision" not in doubts(space)


def test_bad_decisions_go_to_quarantine_and_the_case_says_so(space):
    rows = [
        *(
            "R1,skin,,exclude,,a,why,",
            "R1,skin,,include,,b,why,",
            "R2,skin,,include,,,why,",
            "R3,,,include,,a,why,",
        ),
        *("R4,skin,,dismiss,,a,why,", "R5,skin,,maybe,,a,why,", "R6,skin,,,,a,why,", "R7,skin,,,,a,,"),
    ]
    space.drop("bad.csv", DECISIONS, *rows).run()
    assert space.column("SELECT line FROM quarantine ORDER BY line") == [2, 3, 4, 5, 6, 7, 8]
    assert counted(space) == ["R1 crack"]
    assert len(doubts(space)["decision_in_quarantine"]) == 7
    space.drop("mended.csv", DECISIONS, "R1,skin,,include,,a,why,", "R2,hull,,include,,a,why,").run()
    assert space.column("SELECT line FROM quarantine WHERE mended ORDER BY line") == [2, 3]


def test_decisions_with_a_unit_and_date_are_not_taken_for_reports(space):
    header = "report_id,unit_id,date,case_id,decision,by,reason"
    assert space.drop("both.csv", header, "R1,A30,2025-03-01,skin,include,a,why").run().refused_files == [
        "both.csv"
    ]
    assert counted(space) == ["R1 crack"]


def test_a_grade_with_no_case_holds_for_every_case_that_has_none_of_its_own(space):
    graded = (
        CASE.split("[taram]")[0]
        + "history = { events = 9, level3 = 0, level4 = 0 }\n[ac39_8]\nhorizon_months = 12"
    )
    space.case("skin", graded).case("other", graded)
    space.drop(
        "grades.csv", "report_id,case_id,hazard_level,by,reason", "R1,other,4,a,why", "R1,,3,a,why"
    ).run()
    found = space.sql("FROM hazard_coefficients WHERE hazard_level IN (3, 4)")
    value = {(row["case_id"], row["hazard_level"]): row["value"] for row in found}
    assert value["skin", 3] == value["other", 3] == value["other", 4] == pytest.approx(1 / 10)
    assert value["skin", 4] < value["other", 4]


@pytest.mark.parametrize(
    ("filters", "cracked"),
    [
        ('match = [{ ata = "5330" }, { description = { words = ["lap joint"] } }]', BOTH),
        ('match = { ata = "53*" }\nexclude = { description = { words = ["lap"] } }', FIRST),
        ('match = { ata = "53*" }\nexclude = [{ unit_id = "A30" }, { ata = "21*" }]', {"A20": 19_000}),
        ("match = { ata = { from = 5300, to = 5399 } }\ncritical = { ata = 5310 }", BOTH),
    ],
)
def test_any_filter_of_match_selects_and_exclude_takes_out(space, filters, cracked):
    text = CASE.replace('match = { ata = "5330" }', filters)
    if "critical" in filters:
        text = text.replace("[taram]", "growth = { to_detectable = 0, to_critical = 1 }\n[taram]")
    space.case("skin", text).run()
    assert sorted(space.column("SELECT unit_id FROM case_reports JOIN defects USING (report_id)")) == sorted(
        cracked
    )


def test_a_grave_report_that_exclude_takes_out_is_warned_of_until_decided(space):
    space.edit("skin", '"5330" }', '"53*" }\nexclude = { ata = "5310" }').drop(
        "g.csv", REPORTS, MISCODED + "4"
    ).run()
    assert doubts(space)["grave_report_excluded"] == ["R2"]
    space.drop("in.csv", DECISIONS, "R2,skin,,include,,a,why,").run()
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk(cracked=BOTH))
    assert "grave_report_excluded" not in doubts(space)


@pytest.mark.parametrize(
    "bad",
    ["match = []", "match = [{}]", "exclude = {}", 'exclude = { colour = "red" }', "match = [{ ata = [] }]"],
)
def test_a_filter_that_would_mislead_is_an_error(space, bad):
    space.edit("skin", 'match = { ata = "5330" }', bad).run()
    assert f"modes[1].{bad.split()[0]}" in space.value("SELECT error FROM case_status")
