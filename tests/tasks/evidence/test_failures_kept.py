"""Failures that must count in full: fractures, and those of units that were modified in their repair."""

from math import inf

import pytest

from schemas.errors import InputError
from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack

GROWING = CASE.replace("life =", "growth = { to_detectable = 100, to_critical = 500 }\nlife =")
GRADED = "report_id,unit_id,date,ata,condition,hazard_level,description"


@pytest.fixture
def fleet(store):
    return store.load(*ROSTER).load(*READINGS)


def with_mode(key, case=GROWING):
    return case.replace("life =", f"{key}\nlife =")


def failures(store, case):
    upper = store.evidence(case).exposure.upper
    return sorted(upper[upper < inf])


def named(store, case):
    return {each.code: each.subjects for each in store.facts(case).caveats}


def test_a_fracture_fails_at_its_own_age(fleet):
    rows = [
        "1,A,2025-06-30,5330,CRACKED,2,",
        "2,B,2025-06-30,5330,CRACKED,4,",
        "3,C,2025-06-30,5330,CRACKED,,it broke",
    ]
    fleet.load(GRADED, *rows, "4,B,2025-06-30,5330,CRACKED,1,", "5,D,2025-06-30,3200,CRACKED,,it broke")
    assert failures(fleet, GROWING) == [1500, 2000, 3500]
    assert failures(fleet, with_mode('critical = { description = "*broke*" }')) == [1500, 2000, 3000]
    assert failures(fleet, GROWING.replace("retire_at", "overhaul_every = 800\nretire_at")) == [
        400,
        700,
        1100,
    ]


def test_a_fracture_counts_though_match_asks_for_cracks(fleet):
    fleet.load(GRADED, "1,A,2025-06-30,5330,BROKEN,,", "2,B,2025-06-30,3200,BROKEN,,")
    assert failures(fleet, with_mode('critical = { condition = "BROKEN" }')) == [1000]
    assert named(fleet, with_mode('critical = { condition = "BRO*" }')) == {"critical_not_matching": ("1",)}
    with pytest.raises(InputError, match=r"modes\[1\]\.critical: no defect report has a column"):
        fleet.facts(with_mode('critical = { state = "BROKEN" }'))


UNMODIFIED = CASE.replace('"T-1"', '"T-1", sb = "pre"')


def roster(*states):
    return "unit_id,model,sb", *(f"{unit},T-1,{state}" for unit, state in zip("ABCD", states, strict=True))


@pytest.mark.parametrize(
    ("rosters", "cracked", "counted", "code"),
    [
        ([roster(*["pre"] * 4), roster("pre", "pre", "post", "post")], "D", [4000], "report_kept_in_fit"),
        ([roster("pre", "post", "post", "post")], "BCD", [2000, 3000, 4000], "report_kept_in_fit"),
        ([roster("pre", "post", "post", "post")], "CD", [], "report_on_changed_unit"),
    ],
    ids=["an earlier roster had it", "only failed units are modified", "nothing tells"],
)
def test_a_fleet_keeps_the_failures_of_units_modified_in_repair_or_names_them(
    fleet, rosters, cracked, counted, code
):
    for lines in rosters:
        fleet.load(*lines)
    fleet.load(REPORTS, *(crack(f"R{unit}", unit) for unit in cracked))
    case = with_mode('after_failure = "renewed"', UNMODIFIED)
    assert failures(fleet, case) == counted
    assert named(fleet, case) == {code: tuple(f"R{unit}" for unit in cracked)}
    assert not set(cracked) & set(fleet.evidence(case).at_risk.unit_ids)
