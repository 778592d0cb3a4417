import pytest

from tasks.caveats import CaveatKind, caveat_kind, in_order
from tasks.publish.caveat_reference import all_kinds
from tests.cracks import QuickSpace
from tests.fleet import CASE, REPORTS, crack, small_fleet

MILD = CaveatKind("mild", False, "", "mild for {subjects}, by {name}.")
GRAVE = CaveatKind("grave", True, "", "grave.")


def test_a_caveat_keeps_every_id_and_its_sentence_names_a_few():
    (caveat,) = MILD.about([*"ABCDEFG", "A"], "crack", name="{not a field}")
    assert caveat.subjects == tuple("ABCDEFG")
    assert caveat.message == "crack: mild for 7 units (A, B, C, D, E and 2 more), by {not a field}."
    assert MILD.about([]) == []


def test_those_that_may_understate_come_first_and_each_comes_once():
    assert in_order([MILD(name=1), GRAVE(), MILD(name=1)]) == [GRAVE(), MILD(name=1)]


def test_two_kinds_cannot_share_a_code():
    with pytest.raises(ValueError, match="two kinds"):
        caveat_kind(all_kinds()[0].code, may_understate=True, meaning="", sentence="")


def test_the_view_has_all_the_ids_and_stays_with_an_unchanged_case(tmp_path):
    space = small_fleet(QuickSpace(tmp_path), CASE).case("broken", "title = ")
    strangers = [f"R{number}" for number in range(8)]
    space.drop("reports.csv", REPORTS, *(crack(report, "Z") for report in strangers))
    for _ in range(2):
        space.run()
        caveats = space.sql("FROM caveats WHERE case_id = 'crack'")
        assert strangers in [caveat["subjects"] for caveat in caveats if caveat["may_understate"]]
        order = [caveat["may_understate"] for caveat in caveats]
        assert order == sorted(order, reverse=True) and set(order) == {True, False}
        assert space.value("SELECT warnings FROM case_status WHERE case_id = 'crack'") == [
            caveat["message"] for caveat in caveats
        ]
        assert space.column("SELECT code FROM caveats WHERE case_id = 'broken'") == ["case_error"]
