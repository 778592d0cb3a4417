from math import inf

import numpy as np
import pytest

from schemas.errors import InputError
from tasks.assess.case_schema import parse_case
from tasks.evidence.facts import gather_facts
from tests.fleet import CASE, READINGS, REPORTS, ROSTER, crack
from tests.store import messages

LIFE = 'life = { fit = "weibayes", shape = 2 }'
WORK = "unit_id,date,case_id,result,total_cycles"
ACTIONS = "unit_id,date,case_id,action"
HISTORY = ("unit_id,date,total_cycles", "D,2024-01-31,2000", "D,2024-06-30,2600", "D,2025-01-31,3500")


@pytest.fixture
def fleet(store):
    return store.load(*ROSTER).load(*READINGS).load(*HISTORY)


def with_mode(*keys):
    return CASE.replace(LIFE, "\n".join([LIFE, *keys]))


def with_fleet(key, case=CASE):
    return case.replace("[usage]", f"{key}\n[usage]")


def table(evidence):
    """The life table as (entry, age, failed), less the rows of A, B and C when nothing happened to them."""
    exposure = evidence.exposure
    rows = zip(exposure.entry.round(6), exposure.lower, exposure.upper < inf, strict=True)
    return sorted(row for row in rows if row not in [(0, age, False) for age in (1000, 2000, 3000)])


def by_unit(facts, name):
    return dict(zip(facts.units.unit_id, getattr(facts.units, name), strict=True))


def at_risk(evidence, field="age"):
    return dict(zip(evidence.at_risk.unit_ids, getattr(evidence.at_risk, field), strict=True))


TWO_CRACKS = (
    REPORTS,
    crack("R1", "D", "2024-06-30"),
    crack("R2", "D", "2025-01-31"),
    crack("R3", "D", "2025-01-31"),
)


def test_a_unit_that_leaves_counts_only_its_first_failure(fleet):
    evidence = fleet.load(*TWO_CRACKS).evidence(CASE)
    assert table(evidence) == [(0, 2600, True)]
    assert "D" not in at_risk(evidence)
    assert "failed again" in messages(evidence)[0]


def test_a_unit_that_stays_counts_one_failure_a_day_and_ages_on(fleet):
    evidence = fleet.load(*TWO_CRACKS).evidence(with_mode('after_failure = "stays"'))
    assert table(evidence) == [(0, 2600, True), (2600, 3500, True), (3500, 4000, False)]
    assert at_risk(evidence, "part_age")["D"] == 4000


def test_a_renewed_part_restarts_its_age(fleet):
    evidence = fleet.load(*TWO_CRACKS).evidence(with_mode('after_failure = "renewed"'))
    assert table(evidence) == [(0, 500, False), (0, 900, True), (0, 2600, True)]
    assert (at_risk(evidence)["D"], at_risk(evidence, "part_age")["D"]) == (4000, 500)


def test_a_report_and_a_finding_on_one_day_are_one_failure(fleet):
    fleet.load(REPORTS, crack("R1", "D", "2024-06-30")).load(WORK, "D,2024-06-30,crack,found,")
    assert table(fleet.evidence(with_mode('after_failure = "stays"'))) == [
        (0, 2600, True),
        (2600, 4000, False),
    ]


def test_a_finding_after_a_clear_inspection_keeps_that_age(fleet):
    evidence = fleet.load(WORK, "D,2024-01-31,crack,clear,", "D,2025-01-31,crack,found,").evidence(CASE)
    assert evidence.exposure.last_clear[evidence.exposure.upper < inf].tolist() == [2000]


def test_growth_gives_the_three_groups_their_times(fleet):
    fleet.load(WORK, "A,2025-06-30,crack,found,", "B,2025-06-30,crack,clear,", "D,2024-01-31,crack,clear,")
    evidence = fleet.evidence(with_mode("growth = { to_detectable = 700, to_critical = 800 }"))
    assert table(evidence) == [(0, 1800, True), (0, 3500, False), (0, 4000, False)]


def test_overhauls_cut_a_parts_life(store):
    store.load("unit_id,model", "D,T-1").load(*HISTORY).load(REPORTS, crack("R1", "D", "2024-06-30"))
    evidence = store.evidence(
        with_fleet("overhaul_every = 1_300", with_mode('after_failure = "renewed"')), "2025-01-31"
    )
    assert table(evidence) == [(0, 900, False), (0, 1300, False), (0, 1300, True)]
    assert at_risk(evidence, "part_age") == {"D": 900}


def test_retired_and_terminated_units_count_in_the_fit_up_to_that_day(fleet):
    fleet.load(ACTIONS, "D,2024-06-30,crack,terminated")
    fleet.load("unit_id,model,retired", "E,T-1,2025-01-31").load(
        "unit_id,date,total_cycles", "E,2025-01-31,777"
    )
    evidence = fleet.evidence(CASE)
    assert table(evidence) == [(0, 777, False), (0, 2600, False)]
    assert set(at_risk(evidence)) == {"A", "B", "C"}


def test_a_renewing_action_restarts_the_parts_age(fleet):
    evidence = fleet.load(ACTIONS, "D,2025-01-31,crack,renewed").evidence(CASE)
    assert table(evidence) == [(0, 500, False), (0, 3500, False)]
    assert at_risk(evidence, "renewed_on")["D"] == np.datetime64("2025-01-31")


def test_only_records_up_to_the_as_of_date_count(fleet):
    fleet.load(REPORTS, crack("R1", "D", "2025-01-31")).load("unit_id,model,in_service", "E,T-1,2025-01-01")
    evidence = fleet.evidence(CASE, "2024-06-30")
    assert table(evidence) == [(0, 2600, False)]
    assert at_risk(evidence)["E"] == 0 and at_risk(evidence, "is_to_come")["E"]


def test_the_fit_takes_recorded_flying_and_the_forecast_projects_it(fleet):
    evidence = fleet.evidence(CASE, "2025-09-30")
    assert table(evidence) == [(0, 4000, False)]
    assert at_risk(evidence)["D"] == pytest.approx(4000 + 100 * 92 / 30.4375)


def test_records_from_truncates_at_the_nearest_reading(fleet):
    entry = by_unit(fleet.facts(with_fleet("records_from = 2024-06-01")), "entry")
    assert entry["D"] == pytest.approx(2600 - 100 * 29 / 30.4375)
    assert entry["A"] == 0
    assert entry["C"] == pytest.approx(3000 - 100 * 394 / 30.4375)


def test_records_from_within_a_month_of_daily_records_is_exact(store):
    store.load("unit_id,model", "A,T-1").load("unit_id,date,total_cycles", "A,2025-04-30,500")
    store.load("unit_id,date,cycles", *(f"A,2025-05-{day:02},9" for day in range(1, 32)))
    assert by_unit(store.facts(with_fleet("records_from = 2025-05-16")), "entry")["A"] == 500 + 16 * 9


def test_a_unit_with_no_age_adds_failures_but_no_exposure(fleet):
    fleet.load("unit_id,model,in_service", "E,T-1,2024-06-30", "F,T-1,", "G,T-1,")
    fleet.load(REPORTS, crack("R1", "G"))
    evidence = fleet.evidence(CASE)
    assert table(evidence) == [(0, 4000, False), (2500, 2500, True)]
    assert at_risk(evidence)["E"] == pytest.approx(100 * 365 / 30.4375)
    assert at_risk(evidence)["F"] == 2500
    assert any("no cycles on record: 3 units" in warning for warning in messages(fleet.facts(CASE)))


def test_without_usage_a_unit_flies_at_its_own_rate_or_the_median(fleet):
    case = CASE.replace("cycles_per_month = 100", "")
    fleet.load("unit_id,date,total_cycles", "C,2025-04-30,2939", "B,2025-04-30,1817")
    per_day = {unit: rate / 30.4375 for unit, rate in by_unit(fleet.facts(case), "per_month").items()}
    assert per_day == pytest.approx({"A": 3, "B": 3, "C": 1, "D": 1400 / 365})


def test_a_unit_past_retirement_gets_twelve_more_months(fleet):
    evidence = fleet.evidence(CASE.replace("10_000", "3_500"))
    assert at_risk(evidence, "retirement_age") == {"A": 3500, "B": 3500, "C": 3500, "D": 5200}
    assert "past fleet.retire_at: 1 unit (D)" in messages(evidence)[0]


def test_cases_on_one_fleet_share_only_what_they_have_in_common(fleet):
    fleet.load("unit_id,model,base", "A,T-1,Oslo", "E,T-2,Lima").load(
        "unit_id,date,total_cycles", "E,2025-01-31,7"
    )
    texts = [
        CASE.replace("life = {", 'life = { covariates = ["base"],'),
        CASE,
        CASE.replace("T-1", "T-2"),
        CASE.replace("cycles_per_month = 100", "cycles_per_month = 50"),
        with_fleet("records_from = 2024-06-01"),
    ]
    assert len(set(texts)) == len(texts)
    records = fleet.records("2025-09-30")
    for text in texts:
        shared, alone = (
            gather_facts("crack", parse_case("crack", text), records),
            fleet.facts(text, "2025-09-30"),
        )
        np.testing.assert_equal(shared.units.columns(), alone.units.columns())
        assert messages(shared) == messages(alone)


def test_filters_take_lists_wildcards_attributes_and_any_case(store):
    store.load("unit_id,model,Home Base", "A,T-1,Oslo", "B,t-12,Bergen", "C,T-1,Lima", "D,T-[1],Oslo").load(
        *READINGS
    )
    case = CASE.replace('{ model = "T-1" }', '{ model = "T-1*", home_base = ["OSLO", "b?rgen"] }')
    assert store.facts(case).units.unit_id.tolist() == ["A", "B"]
    assert store.facts(CASE.replace('"T-1"', '"T-[1]"')).units.unit_id.tolist() == ["D"]


def test_a_mode_without_match_takes_the_reports_that_name_it(fleet):
    fleet.load("report_id,unit_id,date,mode", "R1,A,2025-06-30,Crack", "R2,B,2025-06-30,dent")
    case = CASE.replace('match = { ata = "5330", condition = "CRACKED" }', "")
    assert fleet.evidence(case).report_ids == ("R1",)


def test_covariates_come_from_the_units_attributes(store):
    store.load("unit_id,model,base,mod", "A,T-1,Oslo,0", "B,T-1,Lima,1", "C,T-1,oslo,1", "D,T-1,Oslo,0").load(
        *READINGS
    )
    evidence = store.evidence(CASE.replace("shape = 2", 'shape = 2, covariates = ["base", "mod"]'))
    assert evidence.covariate_names == ("base=Lima", "mod")
    assert evidence.at_risk.covariates.tolist() == [[0, 0], [1, 1], [0, 1], [0, 0]]


@pytest.mark.parametrize("column", ["operator", "base"])
def test_a_roster_that_moves_a_failed_unit_out_of_the_fleet_leaves_its_failure(fleet, column):
    case = CASE.replace('model = "T-1"', f'{column} = "North"')
    header = f"unit_id,model,{column},retired"

    def moved_out():
        return [warning for warning in messages(fleet.facts(case)) if "have left the fleet" in warning]

    fleet.load(header, "A,T-1,North,", "B,T-1,North,", "C,T-1,North,", "D,T-1,South,")
    fleet.load(REPORTS, crack("R1", "A"), crack("R2", "D"))
    assert not moved_out()
    fleet.load(header, "A,T-1,South,", "B,T-1,South,", "D,T-1,East,")
    assert "1 matching report (R1)" in moved_out()[0]
    assert fleet.evidence(case).report_ids == ("R1",)
    fleet.load(header, "A,T-1,North,2025-06-30")
    assert not moved_out()
    assert fleet.evidence(case).report_ids == ("R1",)


def test_an_undone_roster_puts_no_unit_in_the_fleets_past(fleet):
    fleet.load("unit_id,model", "E,T-1").load("unit_id,model", "E,T-2").load(REPORTS, crack("R1", "E"))
    assert "took out of the fleet" in " ".join(messages(fleet.facts(CASE)))
    fleet.undo(4)
    assert "took out of the fleet" not in " ".join(messages(fleet.facts(CASE)))


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ((REPORTS, crack("R1", "Z")), "waiting for an unknown unit: 1 matching report (R1)"),
        ((REPORTS, crack("R1", "A", "someday"), crack("R2", "B")), "in quarantine, and could belong"),
        ((REPORTS, "R1,A,2025-06-30,5330,,,"), "blank in a column of match"),
        ((REPORTS, "R1,A,2025-06-30,5330,CRACKED THROUGH,,"), "beginning like the values of match"),
        (("unit_id,date,case_id,mode,result", "A,2025-06-30,crack,dent,found"), "none of the case's modes"),
        ((WORK, "Z,2025-06-30,crack,found,"), "outside the fleet: 1 unit (Z)"),
        (("report_id,unit_id,date,model,ata", "R1,Z,2025-06-30,T-1,2100"), "known only from reports: 1"),
        (("unit_id,date,cycles", "D,2025-08-31,100"), "gaps in utilisation: 1 unit (D)"),
        (("unit_id,model,serial", "A,T-1,77", "B,T-1,77"), "sharing a serial number: 2 units"),
    ],
)
def test_nothing_that_could_lower_a_risk_is_silent(fleet, lines, warning):
    assert messages(fleet.facts(CASE)) == ()
    assert warning in "\n".join(messages(fleet.load(*lines).facts(CASE, "2025-08-31")))


def test_a_report_outside_its_units_service_counts_with_a_warning(fleet):
    fleet.load("unit_id,model,retired", "D,T-1,2024-06-30").load(REPORTS, crack("R1", "D", "2025-01-31"))
    assert fleet.evidence(CASE).report_ids == ("R1",)
    assert "dated outside their unit's service: 1 report (R1)" in messages(fleet.facts(CASE))[0]


def test_a_quarantined_report_warns_only_its_own_case_and_only_until_mended(fleet):
    fleet.load(REPORTS, "R1,A,someday,2100,LEAKING,,", "R2,B,2025-06-30,2100,LEAKING,,")
    assert messages(fleet.facts(CASE)) == ()
    fleet.load(REPORTS, crack("R3", "A", "someday"), crack("R4", "B"))
    assert len(messages(fleet.facts(CASE))) == 1
    assert messages(fleet.load(REPORTS, crack("R3", "A")).facts(CASE)) == ()


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ('"T-1"', '"T-2"', r'fleet.where: no unit matches.*"T-1"'),
        ("{ model", "{ modle", r'fleet.where: units have no column "modle".*"model"'),
        ('"cycles"', '"hours"', "fleet.clock: no unit of the fleet has hours"),
        (
            "condition =",
            "conditon =",
            r'modes\[1\].match: no defect report has a column "conditon".*"condition"',
        ),
    ],
)
def test_a_case_that_the_records_cannot_answer_names_its_key(fleet, old, new, error):
    with pytest.raises(InputError, match=error):
        fleet.load(REPORTS, crack("R1", "A")).facts(CASE.replace(old, new))


def test_an_accent_matches_however_it_was_typed(store):
    store.load("unit_id,model", "A,Br\u00e9guet").load(*READINGS)
    assert store.facts(CASE.replace("T-1", "Bre\u0301guet")).units.unit_id.tolist() == ["A"]
