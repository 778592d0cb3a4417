"""The flow reads a real PostgreSQL."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from pyarrow import parquet

from schemas.sources import Source
from tasks.ingest.database import SourceError, read_query
from tests.cracks import AGES, CASE, fleet_risk, readings, replayed
from tests.postgresql import PASSWORD, USER, postgresql

SETTINGS = """
[[sources]]
name = "mro"
snapshot = true
url_env = "MRO_URL"
query = "SELECT report_id, unit_id, date, ata, total_cycles FROM shown WHERE ata LIKE '53%'"
"""
TABLE = """
CREATE TABLE snags (report_id text, unit_id text, date timestamptz, ata text, total_cycles numeric(9, 3));
INSERT INTO snags VALUES ('R1', 'A30', '2025-03-01', '5330', 24000), ('R2', 'A20', '2025-04-01', '5330', 19000);
CREATE VIEW shown AS SELECT * FROM snags"""
# Twenty thousand rows reach the reader, and then the server stalls.
STALLING = """CREATE OR REPLACE VIEW shown AS
SELECT 'X' || n AS report_id, unit_id, date, ata, total_cycles FROM (SELECT * FROM snags LIMIT 1) AS one,
generate_series(1, 30000) AS n WHERE n <> 25000 OR pg_sleep(120 + 0 * n)::text = ''"""


@pytest.fixture(scope="module")
def installed():
    with postgresql() as server:
        yield server


@pytest.fixture
def server(installed, monkeypatch):
    installed.start()
    monkeypatch.setenv("MRO_URL", installed.url)
    return installed


def stop_once_stalled(server):
    for _ in range(1200):
        if server.execute("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"):
            server.stop()
            return True
        time.sleep(0.1)
    return False


def test_rows_are_added_changed_and_deleted_and_a_broken_read_changes_nothing(space, server, caplog):
    server.execute(TABLE)
    (space.root / "fleetrisk.toml").write_text(SETTINGS)
    space.case("skin", CASE).drop("units.csv", "unit_id,model", *(f"{unit},X" for unit in AGES))
    assert space.drop("ages.csv", *readings("2025-06-30", AGES)).run().is_whole
    assert space.risk("fleet_risk") == pytest.approx(fleet_risk(cracked={"A30": 24_000, "A20": 19_000}))

    server.execute("""
        INSERT INTO snags VALUES ('R3', 'A10', '2025-05-01', '5330', 14000.125);
        UPDATE snags SET total_cycles = 23000 WHERE report_id = 'R1'; DELETE FROM snags WHERE report_id = 'R2'""")
    assert space.run().is_whole
    risk = pytest.approx(fleet_risk(cracked={"A30": 23_000, "A10": 14_000.125}))
    assert space.risk("fleet_risk") == risk

    server.execute(STALLING)
    with ThreadPoolExecutor() as other:
        stopped = other.submit(stop_once_stalled, server)
        summary = space.run()
    assert stopped.result()
    assert (summary.refused_files, space.risk("fleet_risk")) == (["mro"], risk)
    assert space.value("SELECT count(*) FROM defects") == 3
    run = space.one("FROM runs WHERE run_id = 3")
    assert run["status"] == "partial"
    assert any("The source mro cannot be read" in warning for warning in run["warnings"])
    # The first attempt lost its connection, and the last one found no server.
    assert "refused" in space.value("SELECT messages[1] FROM loads WHERE status = 'rejected'")
    assert "the source mro cannot be read" in space.column("SELECT title FROM notices")

    assert replayed(space, 1).differences == replayed(space, 2).differences == []
    told = repr([space.sql(f"FROM {view}") for view in ("loads", "runs", "notices")]) + caplog.text
    assert not any(secret in told for secret in (PASSWORD, USER, f"port {server.port}"))
    assert not any(PASSWORD.encode() in path.read_bytes() for path in space.root.rglob("*") if path.is_file())


def read(query, folder, **more):
    return parquet.read_table(read_query(Source(name="mro", url_env="MRO_URL", query=query, **more), folder))


def test_a_query_cannot_write(server, tmp_path):
    server.execute("""CREATE TABLE kept AS SELECT 1 AS n;
        CREATE FUNCTION tidy() RETURNS int LANGUAGE sql AS 'DELETE FROM kept RETURNING n'""")
    with pytest.raises(SourceError, match="read-only"):
        read("SELECT tidy()", tmp_path)
    assert server.execute("SELECT n FROM kept") == [(1,)]


def test_values_keep_their_meaning(server, tmp_path):
    query = """SELECT 1.234::numeric AS hours, 123456789012345678901::numeric AS id, interval '26:30' AS flown,
        true AS withdrawn, NULL AS blank"""
    assert read(query, tmp_path).to_pylist() == [
        {
            "hours": 1.234,
            "id": "123456789012345678901",
            "flown": "26:30:00",
            "withdrawn": "true",
            "blank": None,
        }
    ]


def test_a_server_that_hangs_is_given_up(server, tmp_path):
    with pytest.raises(SourceError, match="no whole answer"):
        read("SELECT pg_sleep(60)", tmp_path, timeout_seconds=0.5)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "spoil",
    [
        lambda url: url.replace(PASSWORD, f"{PASSWORD}-wrong"),
        lambda url: url.replace(PASSWORD, f"a@{PASSWORD}"),
        lambda url: url.replace("://", " "),
        lambda url: url.replace("postgresql:", "nosuch:"),
        lambda url: "",
    ],
)
def test_a_bad_url_is_not_quoted(server, tmp_path, monkeypatch, spoil):
    monkeypatch.setenv("MRO_URL", spoil(server.url))
    with pytest.raises(SourceError) as raised:
        read("SELECT 1", tmp_path)
    assert not any(part in str(raised.value) for part in (PASSWORD, USER, "127.0.0.1", str(server.port)))
