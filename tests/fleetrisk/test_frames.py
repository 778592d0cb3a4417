"""A frame must read as the CSV file that says the same."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from fleetrisk import InputError, UsageError
from fleetrisk.frames import write_records
from schemas.settings import Settings
from tasks.ingest.readers import stage_file
from tasks.ingest.readers.trial import trial_connection

DAYS = pd.to_datetime(["2025-03-01", "2025-04-02"])
PLAIN = pd.DataFrame({"unit_id": ["101", "102"], "date": DAYS, "hours": [1.234, np.nan], "cycles": [2, 3]})
CSV = "unit_id,date,hours,cycles\n101,2025-03-01,1.234,2\n102,2025-04-02,,3\n"
EAST, WEST = "Pacific/Auckland", "America/Los_Angeles"
LATE = DAYS + pd.Timedelta(hours=23)

SAME = {
    "plain": PLAIN,
    "named index": PLAIN.set_index(["unit_id", "date"]),
    "index and column": PLAIN.set_index("date", drop=False),
    "unnamed date index": PLAIN.set_index("date").rename_axis(None),
    "row numbers": PLAIN.set_axis([7, 7]),
    "categories": PLAIN.astype("category"),
    "arrow types": PLAIN.convert_dtypes(dtype_backend="pyarrow"),
    "nullable types": PLAIN.convert_dtypes(),
    "east": PLAIN.assign(date=DAYS.tz_localize(EAST)),
    "west": PLAIN.assign(date=LATE.tz_localize(WEST)),
    "two zones": PLAIN.assign(date=[DAYS[0].tz_localize(EAST), LATE[1].tz_localize(WEST)]),
    "integer ids": PLAIN.assign(unit_id=[101, 102]),
    "float ids": PLAIN.assign(unit_id=[101.0, 102.0]),
    "mixed": PLAIN.assign(unit_id=[101.0, "102"], date=[date(2025, 3, 1), "2025-04-02"], hours=[1.234, ""]),
    "decimals": PLAIN.assign(hours=[Decimal("1.234"), pd.NA]),
    "single precision": PLAIN.astype({"hours": "float32"}),
}


def read(path, **settings):
    with trial_connection() as connection:
        staged = stage_file(connection, path, Settings(**settings))
        rows = connection.execute("SELECT unit_id, date, hours, cycles FROM staged_utilisation").fetchall()
        return rows, staged.rows_quarantined


@pytest.mark.parametrize("frame", SAME.values(), ids=SAME)
def test_a_frame_reads_as_its_csv_whatever_the_decimal_mark(frame, tmp_path):
    (tmp_path / "same.csv").write_text(CSV)
    expected = read(tmp_path / "same.csv", decimal_mark=".")
    assert len(expected[0]) == 2
    assert read(write_records(frame, tmp_path), decimal_mark=",") == expected


@pytest.mark.parametrize(
    "bad", [{"date": [DAYS[0], pd.NaT]}, {"cycles": [2, np.inf]}, {"cycles": [2, "many"]}]
)
def test_a_bad_row_goes_to_quarantine(bad, tmp_path):
    rows, quarantined = read(write_records(PLAIN.assign(**bad), tmp_path))
    assert (len(rows), quarantined) == (1, 1)


def test_a_repeated_column_is_refused_as_in_a_file(tmp_path):
    with pytest.raises(InputError, match='both "cycles" and "cycles"'):
        read(write_records(pd.concat([PLAIN, PLAIN["cycles"] * 2], axis=1), tmp_path))


def test_a_frame_without_rows_is_a_header_alone(tmp_path):
    assert read(write_records(PLAIN[:0], tmp_path)) == ([], 0)


@pytest.mark.parametrize("given", [pd.DataFrame(), [1], PLAIN["hours"]])
def test_what_is_no_table_is_refused(given, tmp_path):
    with pytest.raises(UsageError):
        write_records(given, tmp_path)
