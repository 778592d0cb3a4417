import subprocess
import sys

from tests.cracks import AGES, CASE, fleet_risk
from tests.tasks.discover.narrated import HEADER, ids, reports, with_aircraft
from warehouse.decided import Decided

COUNTED = ["Crack in the fuselage skin at the lap joint", "Lap joint skin cracked near the antenna"]
OTHERS = ["Coffee maker leaks", "Tyre worn to the cords", "Coffee maker is cold", "Tyre cut", ""]


def with_reports(space, *more):
    return space.drop(
        "a.csv", HEADER, *reports("C", COUNTED, "5330", first_unit=38), *reports("O", OTHERS), *more
    )


def test_a_miscoded_report_is_listed_with_its_words_and_does_not_count(fleet):
    elsewhere, later = "Z1,Z,2025-06-01,9999,Skin crack", "L1,A09,2025-07-01,9999,Skin crack"
    with_reports(fleet, *reports("M", ["CRACKS FOUND AT LAP JOINT", "Skin dented"]), elsewhere, later).read()
    assert fleet.similar() == ["M0", "M1"]
    assert set(fleet.value("SELECT words FROM similar_reports WHERE rank = 1")) == {"lap joint", "crack"}
    assert fleet.value("SELECT failures FROM fits") == 2


def test_the_level_is_that_of_the_closed_form_with_the_first_five_counted(fleet):
    counted = {unit: AGES[unit] for unit in ("A38", "A39")}
    with_five = counted | {f"A{number:02}": AGES[f"A{number:02}"] for number in range(5)}
    texts = ["Lap joint skin crack"] * 5 + ["Skin dented"]
    with_reports(fleet, *reports("M", texts))
    case = CASE.replace('material = "aluminium"', "shape = 1")
    for margin, level in ((1.01, "acceptable"), (0.99, "action")):
        guideline = margin * fleet_risk(cracked=with_five, shape=1)
        fleet.case("skin", f"{case}[guidelines]\nfleet_risk = {guideline}\nindividual_risk = 1\n").read()
        assert fleet.value("SELECT level FROM case_status") == "acceptable"
        assert fleet.column("SELECT level_if_counted FROM similar_reports ORDER BY rank") == [level] * 5 + [
            None
        ]


def test_exclusions_sink_their_like_and_decided_reports_leave_the_list(fleet):
    seats = reports("S", ["Seat cushion: lap joint skin cracked"] * 3)
    with_reports(fleet, *seats, *reports("M", ["Fuselage crack", "Skin dented"])).read()
    assert set(fleet.similar()[:3]) == ids("S", 3)

    decided = [Decided(each, "exclude", "skin") for each in ("S0", "S1")]
    for_others = [Decided("M0", "exclude", "another"), Decided("M0", "exclude", "skin", "another mode")]
    fleet.read(decided=[*decided, *for_others, Decided("M1", "reviewed", "skin", "crack")])
    assert fleet.similar() in (["M0"], ["M0", "S2"])


def test_a_report_that_comes_to_count_teaches_its_words(fleet):
    with_reports(fleet, *reports("M", ["Doubler split by the window", "Window doubler split"])).read()
    assert fleet.similar() == []
    fleet.drop("b.csv", HEADER, *reports("M", ["Doubler split by the window"], "5330")).read()
    assert fleet.similar() == ["M1"]


def test_counted_reports_with_no_narrative_lend_their_part_and_condition(fleet):
    fleet.drop("a.csv", "report_id,unit_id,date,ata,part,condition", "C0,A39,2025-06-01,5330,SKIN,CRACKED")
    fleet.drop("b.csv", HEADER, *reports("M", ["Crack in skin"]), *reports("O", OTHERS)).read()
    assert fleet.similar() == ["M0"]


def test_chinese_narratives_are_matched(fleet):
    counted = reports(
        "C", ["航后检查发现机身蒙皮裂纹，依据手册修理。", "后机身蒙皮裂纹长20毫米"], "5330", first_unit=38
    )
    others = reports("O", ["航后检查发现轮胎磨损，依据手册更换。", "航后检查发现烤箱不工作"])
    fleet.drop("a.csv", HEADER, *counted, *others, *reports("M", ["货舱门附近蒙皮裂纹"])).read()
    assert fleet.sql("SELECT report_id, words FROM similar_reports") == [
        {"report_id": "M0", "words": ["蒙皮裂纹"]}
    ]


def test_work_is_done_again_only_for_a_change_and_not_when_it_must_give_way(fleet):
    with_reports(fleet, *reports("M", ["Skin crack"]))
    assert not fleet.read(must_give_way=lambda: True)
    assert fleet.similar() == []
    assert [fleet.read(), fleet.read(), fleet.read("2025-01-31")] == [True, False, False]
    assert fleet.similar() == ["M0"]
    assert fleet.read("2025-07-01")
    assert str(fleet.value("SELECT as_of FROM similar_reports")) == "2025-07-01"

    fleet.case("skin", "not TOML").read("2025-07-01")
    assert fleet.similar() == []


def test_the_lists_go_with_the_last_narrative(fleet):
    fleet.drop(
        "a.csv", HEADER, *reports("C", ["Skin crack"], "5330"), *reports("M", ["Skin crack"] * 3)
    ).read()
    assert (len(fleet.similar()), len(fleet.topics())) == (3, 1)
    fleet.drop("b.csv", HEADER, *reports("C", [""], "5330"), *reports("M", [""] * 3)).read()
    assert (fleet.similar(), fleet.topics()) == ([], {})


def test_the_clustering_is_not_imported_without_narratives(fleet):
    fleet.drop("a.csv", HEADER, *reports("C", [""], "5330"))
    script = (
        "import sys; from tests.tasks.discover.narrated import NarratedSpace;"
        "NarratedSpace(sys.argv[1]).read(); sys.exit('scipy.cluster' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, fleet.root], check=True)


def test_a_run_fills_the_views_and_the_report_and_a_fault_costs_only_them(space, monkeypatch):
    with_reports(with_aircraft(space), *reports("M", ["<b>Skin crack</b> at lap joint"] * 3))
    warnings = []
    with monkeypatch.context() as patched:
        patched.setattr("flows.steps.declaring.log.warning", lambda *said: warnings.append(str(said)))
        patched.setattr("tasks.discover.topics.update_topics", lambda reading: 1 / 0)
        assert space.run().is_whole
    assert "Similar reports and topics are out of date" in "".join(warnings)
    assert (space.value("SELECT failures FROM fits"), space.sql("FROM similar_reports")) == (2, [])
    assert (space.root / "report" / "index.html").exists()

    space.run()
    assert set(space.column("SELECT report_id FROM similar_reports")) == ids("M", 3)
    for page, words in (
        ("index.html", "Topics that no case covers"),
        ("cases/skin.html", "If these 3 counted"),
    ):
        text = (space.root / "report" / page).read_text("utf-8")
        assert words in text
        assert "&lt;b&gt;Skin crack" in text


def test_a_served_run_gives_way_to_a_new_file_and_a_run_by_hand_does_not(space, monkeypatch):
    with_reports(with_aircraft(space), *reports("M", ["Skin crack"]))
    monkeypatch.setattr("flows.steps.narratives.waiting_files", lambda _: [space.root / "inbox" / "new.csv"])
    space.run(cause="nightly")
    assert space.sql("FROM similar_reports") == []
    space.run()
    assert space.column("SELECT report_id FROM similar_reports") == ["M0"]
