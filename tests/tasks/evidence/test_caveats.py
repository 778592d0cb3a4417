from dataclasses import replace

import pytest

from schemas.errors import InputError
from tasks.assess.case_schema import parse_case
from tasks.evidence.facts import gather_facts
from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack

STRANGERS = tuple(f"R{number}" for number in range(8))


@pytest.fixture
def fleet(store):
    return store.load(*ROSTER).load(*READINGS)


def test_a_caveat_has_its_mode_and_all_its_ids(fleet):
    facts = fleet.load(REPORTS, *(crack(name, f"Z{name}") for name in STRANGERS)).facts(CASE)
    (caveat,) = facts.caveats
    assert (caveat.code, caveat.mode, caveat.subjects) == (
        "report_on_unknown_unit",
        parse_case("a", CASE).modes[0].name,
        STRANGERS,
    )
    assert caveat.may_understate
    # The sentence does not name the last.
    other = replace(caveat, subjects=(*STRANGERS[:-1], "R9"))
    assert replace(facts, caveats=(other,)).digest() != facts.digest()


def test_the_cases_of_one_fleet_share_its_caveats(fleet):
    records, case = fleet.records("2026-06-30"), parse_case("a", CASE)
    (one,), (other,) = (gather_facts(name, case, records).caveats for name in "ab")
    assert one.code == "age_stale" and one is other


def test_an_error_has_its_key(fleet):
    with pytest.raises(InputError, match=r"^fleet\.where: no unit matches") as raised:
        fleet.facts(CASE.replace("T-1", "T-9"))
    assert raised.value.place.key == "fleet.where"
