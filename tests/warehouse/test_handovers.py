"""A registration that passes from one aircraft to another, and reports whose serial says otherwise."""

from pathlib import Path

import pytest

from tests.store import Store

REUSED = Path(__file__).parents[1] / "tasks" / "ingest" / "inputs" / "tail-reused"
CASE = (REUSED / "cases" / "rj.toml").read_text()
REPORTS = "report_id,unit_id,date,model,serial,total_cycles"
PLACED = "SELECT unit_id FROM defects ORDER BY report_id"
FLOWN = "SELECT unit_id, hours FROM utilisation ORDER BY date"
INVENTORY = (
    "YEAR,CARRIER,MANUFACTURE_YEAR,SERIAL_NUMBER,TAIL_NUMBER,MODEL",
    *("2021,ZZ,1995,70001,N1,737-3H4", "2021,ZZ,2001,80002,N2,737-823"),
    *("2022,ZZ,2021,95555,N1,737-8", "2022,ZZ,2001,80002,N7,737-823"),
)


def lines(path):
    return path.read_text("utf-8").splitlines()


def tuples(rows):
    return [tuple(row.values()) for row in rows]


@pytest.mark.parametrize("order", [1, -1])
def test_a_serial_that_is_another_aircrafts(store, order):
    for name in ("roster.csv", "reports.csv")[::order]:
        store.load(*lines(REUSED / name))
    # T1's total is that of its serial's aircraft. T3 is of another type than the roster's N801ZZ.
    assert store.column(PLACED) == ["N803ZZ", "N803ZZ", "N801ZZ (80007)"]
    caveats = {caveat.code: caveat for caveat in store.facts(CASE).caveats}
    assert "T1 names N802ZZ with the serial of N803ZZ" in caveats["serial_of_other_unit"].message
    assert caveats["serial_not_in_roster"].subjects == ("T3",)


def test_loading_the_reports_again_changes_nothing_and_undoing_the_roster_frees_them(store):
    store.load(*lines(REUSED / "roster.csv")).load(*lines(REUSED / "reports.csv")).column(PLACED)
    store.load(*lines(REUSED / "reports.csv"))
    assert store.column("SELECT DISTINCT load_id FROM defects") == [2]
    store.undo(1)
    assert store.column(PLACED) == ["N802ZZ", "N802ZZ", "N801ZZ"]


def test_totals_that_fit_the_registration_keep_a_report_there_and_a_slip_is_no_dispute(store):
    store.load(*lines(REUSED / "roster.csv"))
    rows = ("A,N802ZZ,2025-01-01,RJ-90,80003,9010", "B,N802ZZ,2025-01-01,RJ-90,80020,9000")
    store.load(REPORTS, *rows, "C,N803ZZ,2025-01-01,RJ-90,80003,30000", "D,N802ZZ,2025-01-01,RJ-90,80002FAL,")
    assert store.column(PLACED) == ["N802ZZ", "N802ZZ", "N803ZZ", "N802ZZ"]
    assert store.column("SELECT report_key FROM store.disputed_reports") == ["A"]


def test_dates_place_records_and_a_serial_overrules_them(store):
    store.load(
        "unit_id,date,hours", "N1,2021-05-01,1", "N2,2021-05-02,2", "N1,2023-05-01,3", "N2,2025-05-01,4"
    )
    store.load(
        REPORTS,
        "A,N1,2021-05-01,,,",
        "B,N1,2023-05-01,,,",
        "C,N1,2022-02-01,7373H4,70001,",
        "D,N2,2021-05-01,737,,",
    )
    store.load(*INVENTORY)
    assert store.column(PLACED) == ["N1 (70001)", "N1", "N1 (70001)", "N7"]
    assert tuples(store.sql(FLOWN)) == [("N1 (70001)", 1), ("N7", 2), ("N1", 3), ("N2", 4)]
    assert store.column("SELECT count(*) FROM store.disputed_reports") == [0]
    assert (store.column("SELECT count(*) FROM units"), store.column("SELECT unit_id FROM waiting")) == (
        [3],
        ["N2"],
    )


def test_a_placed_record_can_be_corrected_and_the_correction_undone(store):
    store.load(*INVENTORY).load("unit_id,date,hours", "N1,2021-05-01,5").sql(FLOWN)
    assert tuples(store.load("unit_id,date,hours", "N1,2021-05-01,4").sql(FLOWN)) == [("N1 (70001)", 4)]
    store.undo(3)
    assert tuples(store.sql(FLOWN)) == [("N1 (70001)", 5)]
    store.undo(1)
    assert tuples(store.sql(FLOWN)) == [("N1", 5)]


def test_an_operators_roster_may_give_a_registration_twice(store):
    store.load("unit_id,registration,model,retired", "11,G-A,737,2020-01-31", "22,G-A,737,")
    store.load("unit_id,date,case_id,action", "G-A,2019-01-01,c,terminated", "G-A,2021-01-01,c,renewed")
    assert store.column("SELECT unit_id FROM actions ORDER BY date") == ["11", "22"]


def test_another_makers_serial_does_not_claim_a_report(store):
    store.load("unit_id,model,serial", "N1,PA-28-181,33458", "N2,737-824,1", "N3,172S,500", "N4,737-824,500")
    store.load(REPORTS, "A,EI-ZZZ,2025-01-01,7378AS,33458,", "B,EI-ZZY,2025-01-01,7378AS,500,")
    assert store.column(PLACED) == ["EI-ZZZ", "N4"]


def test_the_inventory_and_the_faas_reports_in_either_order(public_data, tmp_path):
    files = [
        public_data / "bts" / "b43-737-800-2021-2023.csv",
        public_data / "sdr" / "737-800-2025-jan-jul.csv",
    ]
    placed, case = [], (public_data / "sdr" / "skin-cracks.toml").read_text("utf-8")
    alone = Store(tmp_path).load(*lines(files[1])).evidence(case, "2025-07-31").report_ids
    for order in (1, -1):
        store = Store(tmp_path)
        for file in files[::order]:
            store.load(*lines(file)).column(PLACED)
        assert store.column("SELECT count(*) FROM units WHERE NOT from_reports") == [953]
        assert not store.column(
            "SELECT serial FROM units WHERE serial <> '0' GROUP BY ALL HAVING count(*) > 1"
        )
        assert not store.column("SELECT report_id FROM defects WHERE waiting AND condition LIKE '%CRACK%'")
        placed.append(store.sql("SELECT report_id, unit_id FROM defects ORDER BY ALL"))
        assert list(store.evidence(case, "2025-07-31").report_ids) == list(alone)
    assert placed[0] == placed[1]
