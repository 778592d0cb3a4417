import json
from pathlib import Path

import pytest

from tests.tasks.ingest.readers.samples import zipped

INPUTS = Path(__file__).parents[1] / "inputs"
B43 = "YEAR,CARRIER,MANUFACTURE_YEAR,SERIAL_NUMBER,TAIL_NUMBER,MODEL\n"
TYPES = "\ufeffCODE,MFR,MODEL,TYPE-ACFT,TYPE-ENG,\r\n13844CB,BOEING     ,737-823    ,5,5 ,\r\n"
CANCELLED = "N-NUMBER,SERIAL-NUMBER,MFR-MDL-CODE,STATUS-CODE,CANCEL-DATE,\n901ZZ,7,13844CB,V,19900101,\n"
AIRPORT = """Detailed Statistics Airborne Time
Origin Airport: Austin, TX: Austin - Bergstrom International (AUS)
Airline: Example Air (ZZ)

Carrier Code,Date (MM/DD/YYYY),Flight Number,Tail Number,Destination Airport,{}
ZZ,01/02/2022,0101,N901ZZ,BBB,90
ZZ,01/03/2022,0101,,BBB,0

 SOURCE: Bureau of Transportation Statistics
"""


def test_an_inventory_gives_each_aircraft_once(read):
    staged = read(INPUTS / "inventory-two-years.csv")
    assert sorted(staged.rows("unit_id, line, operator, in_service, retired")) == [
        ("N901ZZ", 3, "ZZ", "2001-01-01", None),
        ("N902ZZ", 4, "ZZ", "1995-01-01", "2023-12-31"),
    ]
    assert not staged.warnings


@pytest.mark.parametrize("pack", [bytes, lambda content: zipped({"T_F41SCHEDULE_B43.csv": content})])
def test_the_real_inventory(read, public_data, pack):
    staged = read(pack((public_data / "bts" / "b43-737-800-2021-2023.csv").read_bytes()))
    retired = staged.rows("retired")
    assert (len(retired), retired.count(None), staged.file.rows_quarantined, staged.warnings) == (
        953,
        951,
        0,
        "",
    )


def test_a_registration_passes_from_one_aircraft_to_another(read):
    years = {
        "2021.csv": B43 + "2021,ZZ,1995,70001,N901ZZ,737-3H4\n2021,ZZ,2001,80002,902ZZ,B737-823\n",
        "2022.csv": B43 + "2022,ZZ,2021,95555,N901ZZ,737-8\n2022,YY,2001,80002,N777YY,737-823\n",
    }
    assert sorted(
        read(zipped(years)).rows("unit_id, registration, retired, attributes->>'former_registration'")
    ) == [
        ("N777YY", "N777YY", None, "N902ZZ"),
        ("N901ZZ", "N901ZZ", None, None),
        ("N901ZZ (70001)", "N901ZZ", "2021-12-31", None),
    ]


def test_two_types_may_share_a_serial(read):
    rows = "2021,ZZ,2001,1234,N1,A320-232\n2022,ZZ,2011,1234,N2,A330-243\n2022,ZZ,0,9,N3,A330-243\n"
    assert sorted(read(B43 + rows).rows("unit_id")) == ["N1", "N2", "N3"]


def test_a_late_filing_is_warned_of_and_a_mistyped_year_retires_nothing(read):
    assert (
        "YY listed aircraft in 2021 but none"
        in read(B43 + "2021,YY,2001,1,N1,7\n2022,ZZ,2001,2,N2,7").warnings
    )
    assert read(B43 + "2021,ZZ,2001,1,N1,7\n2201,ZZ,2001,2,N2,7").rows("retired") == [None, None]


def test_an_aircraft_whose_last_listing_is_in_quarantine_stays_in_service(read):
    staged = read(B43 + "2021,ZZ,2001,1,N1,737\n2022,ZZ,2001,1,N1,\n2022,ZZ,2001,2,N2,737\n")
    assert (staged.rows("retired"), staged.problems()) == ([None, None], [(3, "model")])


def test_an_operators_year_is_an_inventorys_only_if_units_come_again(read):
    assert read("Year,Reg,Type\n1995,A1,737\n2001,A2,737\n").rows("retired") == [None, None]
    staged = read("Year,Reg,Type\n2022,A1,737\n2022,A2,737\n2023,A1,737-800\n")
    assert sorted(staged.rows("unit_id, model, retired")) == [
        ("A1", "737-800", None),
        ("A2", "737", "2023-12-31"),
    ]


def test_a_roster_may_keep_a_registrations_earlier_holder(read):
    staged = read("Reg,MSN,Type,Retired\nG-A,11,737,2015-01-31\nG-A,22,A320,\n")
    assert sorted(staged.rows("unit_id, registration")) == [("G-A", None), ("G-A (11)", "G-A")]


def test_reports_joined_to_an_inventory_are_still_reports(read):
    assert read(B43.strip() + ",Report No,Date\n2021,ZZ,2001,1,N1,737,R1,2021-05-31\n").file.kinds == (
        "defects",
    )


def test_the_registry_takes_its_models_from_its_zip(read, refusal):
    master = (
        INPUTS / "registry.csv"
    ).read_text() + "903ZZ,9,13844CB,1,1990,2,20150101,\n904ZZ,9,404,1,    ,2,        ,\n"
    others = {"DEREG.txt": CANCELLED, "ENGINE.txt": "CODE,MFR,MODEL,THRUST\n", "ardata.pdf": "%PDF"}
    staged = read(zipped({"MASTER.txt": master, "ACFTREF.txt": TYPES} | others))
    assert staged.rows("unit_id, model, serial, in_service") == [
        ("N901ZZ", "737-823", "90001", "2001-04-30"),
        ("N902ZZ", "737-823", "90002", "2002-05-15"),
        ("N903ZZ", "737-823", "9", "1990-01-01"),
    ]
    assert (staged.problems(), staged.warnings) == ([(5, "model")], "")
    titled = read(zipped({"MASTER.txt": "Registry\n" + master, "ACFTREF.txt": TYPES}))
    assert titled.file.rows_accepted == 3
    assert "the model is missing" in refusal(INPUTS / "registry.csv")
    assert "lists no aircraft" in refusal(TYPES)
    assert "cancelled registrations" in refusal(CANCELLED)


@pytest.mark.parametrize("quote", "\"'")
def test_opensky(read, quote):
    rows = [
        "icao24,timestamp,registration,model,typecode,serialNumber,operator,operatorIcao,registered,status,built",
        ",,,,,,,,,,",
        "000023,2018-05-29 02:00:00,,,,,,,,,",
        "a00001,2024-01-01 00:00:00,N901ZZ,737-823,B738,90001,,ZZZ,2020-01-01,,2001-01-01",
        "4c0001,2017-01-01 00:00:00,EI-ZZZ,737-8AS,B738,90001,Example,,,,2001-01-01",
        "3c0002,2017-01-01 00:00:00,D-AZZZ,,A320,,Example,,,,",
        "3c0003,2016-01-01 00:00:00,D-AZZZ,A320 214,A320,,,,,,",
    ]
    text = "".join(",".join(quote + cell + quote for cell in row.split(",")) + "\n" for row in rows)
    staged = read(zipped({"media/data/samples/metadata/aircraftDatabase.csv": text}))
    assert sorted(staged.rows("unit_id, model, operator, in_service")) == [
        ("D-AZZZ", "A320", "Example", None),
        ("N901ZZ", "737-823", "ZZZ", "2001-01-01"),
    ]
    assert "EI-ZZZ" in json.dumps(staged.rows("attributes"))
    assert (staged.file.rows_quarantined, staged.warnings) == (0, "")


def test_one_airports_table_needs_an_air_time(read, refusal):
    staged = read(AIRPORT.format("Airborne Time (Minutes)"))
    assert staged.rows("unit_id, date, flight, hours, cycles") == [
        ("N901ZZ", "2022-01-02", "101-AUS", 1.5, 1)
    ]
    assert staged.file.rows_quarantined == 0 and "only part of each aircraft's flying" in staged.warnings
    assert "has no air time" in refusal(AIRPORT.format("Actual elapsed time (Minutes)"))


def test_an_inventorys_model_loses_its_cabin(read):
    models = ["B737-890ALLPAX", "737-832-PSGR", "B737-800BCF", "767-300F"]
    staged = read(B43 + "".join(f"2021,ZZ,2001,{n},N{n},{model}\n" for n, model in enumerate(models, 1)))
    assert staged.rows("model") == ["B737-890", "737-832", "B737-800", "767-300F"]
    assert staged.rows("attributes->>'model_as_filed'") == models
