"""A report finds its part."""

import csv

import numpy as np
import pytest

from tests.engines import CASE, SPANS, subjects, with_engines

REPORTS = "Report No,Aircraft,Position,ESN,Date,Failure Mode,Engine CSN,Aircraft CSN"


def placed(facts):
    events = facts.events
    return dict(
        zip(events.report_id, zip(events.unit_id, events.age.round(4).tolist(), strict=True), strict=True)
    )


def test_by_serial_or_by_position_on_its_date_and_the_airframe_counts_it_too(store):
    with_engines(store).load(
        REPORTS,
        "R1,A1,#2,,2025-04-10,crack,,",
        "R2,A1,2,,2025-04-20,crack,,",
        "R3,A2,,E4,2025-05-31,crack,4310,20000",
        "R4,,,E3,2025-02-28,crack,,",
    )
    engines, airframes = store.facts(CASE), store.facts(CASE.replace('"E"', '"TWIN"'))
    assert placed(engines) == {"R1": ("E2", 2400), "R2": ("E5", 5040), "R3": ("E4", 4310), "R4": ("E3", 3120)}
    assert engines.caveats == ()
    assert airframes.events.unit_id.tolist() == ["A1", "A1", "A2", "A2"]
    assert placed(airframes)["R3"] == ("A2", 20000)


@pytest.mark.parametrize(
    "report", ["A2,,,2025-05-31", "A2,3,,2025-05-31", "A2,,E99,2025-05-31", "A2,1,,2024-06-01"]
)
def test_one_that_cannot_be_placed_is_a_failure_of_the_fleet_and_takes_no_unit_out(store, report):
    evidence = with_engines(store).load(REPORTS, f"R1,{report},crack,,").evidence(CASE)
    exposure = evidence.exposure
    assert np.isfinite(exposure.upper).sum() == 1
    assert (exposure.lower - exposure.entry).sum() == pytest.approx(1720 + 2400 + 3360 + 4360 + 5320)
    assert len(evidence.at_risk.age) == 5
    assert subjects(store.facts(CASE), "report_not_placed") == ["R1"]


def test_one_on_an_engine_of_another_model_is_not_the_fleets(store):
    with_engines(store).load("unit_id,model", "E3,E-2", "E2,E")
    store.load(REPORTS, "R1,A2,1,,2025-05-31,crack,,", "R2,A2,2,,2025-05-31,crack,,")
    assert list(placed(store.facts(CASE))) == ["R2"]


def test_one_on_an_engine_finds_its_only_disc(store):
    with_engines(store).load("unit_id,model", "D1,DISC", "D2,DISC")
    store.load(SPANS, "D1,E1,,2024-12-31,,100", "D2,E3,,2024-12-31,,700")
    store.load(REPORTS, "R1,A1,1,,2025-01-31,crack,1120,", "R2,A2,,E3,2025-01-31,crack,,")
    assert placed(store.facts(CASE.replace('"E"', '"DISC"'))) == {"R1": ("D1", 220), "R2": ("D2", 760)}


def test_faa_reports_give_an_engine_its_own_total_and_never_the_airframes(store, public_data):
    text = (public_data / "sdr" / "737-800-2025-jan-jul.csv").read_text("utf-8")
    header, *rows = text.splitlines()
    given = [row for row in csv.DictReader([header, *rows]) if row["EngineSerialNumber"]]
    serials = {row["EngineSerialNumber"].removesuffix(".0") for row in given}
    store.load("unit_id,model", *(f"{serial},E" for serial in serials)).load(header, *rows)
    facts = store.facts(CASE.replace('name = "crack"', 'name = "crack"\nmatch = { ata = "*" }'), "2025-12-31")
    found = placed(facts)
    assert len(given) == 60
    superseded = store.column("SELECT report_id FROM defects WHERE withdrawn")
    given = [row for row in given if row["OperatorControlNumber"] not in superseded]
    with_totals = [row for row in given if float(row["EngineTotalCycles"] or 0)]
    assert [found[row["OperatorControlNumber"]][0] for row in given] == [
        row["EngineSerialNumber"].removesuffix(".0") for row in given
    ]
    own = [found[row["OperatorControlNumber"]][1] == float(row["EngineTotalCycles"]) for row in with_totals]
    assert sum(own) >= len(with_totals) - len(subjects(facts, "reading_set_aside")) > 20
    assert subjects(facts, "report_on_unknown_part")
