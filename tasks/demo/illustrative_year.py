"""A made-up year before the demo's date, so that its charts show something.

The published examples describe one day. These records lead up to that day, and change nothing on it.
"""

import csv
import os
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Case
from tasks.assess.case_schema import parse_case
from tasks.revisit.backfill_dates import months_after

_MONTHS = 12
_MARK = {"source": "illustrative"}
_CLOCKS = ("hours", "cycles")

Record = dict[str, str]


def month_ends_before(today: date) -> list[date]:
    return [months_after(today, -back) for back in range(_MONTHS, 0, -1)]


def write_history(example: Path, inbox: Path, today: date) -> None:
    """Adds files named `illustrative-*.csv` to an inbox that already holds the example's own."""
    if not (readings := _read(example, "utilisation")):
        return
    (path,) = example.glob("cases/*.toml")
    case = parse_case(path.stem, path.read_text("utf-8"))
    month_ends = month_ends_before(today)

    reports = _spread(_read(example, "defects"), "date", [*month_ends[1:], today])
    new = {row["unit_id"] for row in readings if not float(row["total_hours"])}
    deliveries = _spread(
        [row for row in _read(example, "units") if row["unit_id"] in new], "in_service", month_ends
    )
    # A unit stands from the day of its finding, so that its age then is the published one.
    last_flown = {row["unit_id"]: date.fromisoformat(row["date"]) for row in reports}
    delivered = {row["unit_id"]: row["in_service"] for row in deliveries}
    earlier = [
        row
        for reading in readings
        for row in _counted_back(reading, case, last_flown.get(reading["unit_id"], today), month_ends)
        if row["date"] >= delivered.get(row["unit_id"], "")
    ]
    for kind, records in (("units", deliveries), ("utilisation", earlier), ("defects", reports)):
        if records:
            _write(inbox / f"illustrative-{example.name}-{kind}.csv", records)


def _spread(records: Sequence[Record], column: str, dates: Sequence[date]) -> list[Record]:
    """Dated evenly over the dates, the last record on the last."""
    places = (((number + 1) * len(dates) - 1) // len(records) for number in range(len(records)))
    return [record | {column: str(dates[place])} for record, place in zip(records, places, strict=True)]


def _counted_back(reading: Record, case: Case, last_flown: date, dates: Sequence[date]) -> Iterator[Record]:
    usage = case.usage
    assert usage.hours_per_cycle
    cycles = usage.cycles_per_month or (usage.hours_per_month or 0) / usage.hours_per_cycle
    for day in dates:
        months = max((last_flown - day).days, 0) / DAYS_PER_MONTH
        totals = {
            f"total_{clock}": str(max(round(float(reading[f"total_{clock}"]) - months * rate), 0))
            for clock, rate in zip(_CLOCKS, (cycles * usage.hours_per_cycle, cycles), strict=True)
        }
        yield reading | totals | {"date": str(day)}


def _read(example: Path, kind: str) -> list[Record]:
    path = example / "inbox" / f"{kind}.csv"
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def _write(path: Path, records: Sequence[Record]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*records[0], *_MARK])
        writer.writeheader()
        writer.writerows(record | _MARK for record in records)
    # The inbox goes by files' times, which may be coarse, and these versions must follow the example's own.
    later = max(each.stat().st_mtime for each in path.parent.iterdir() if each != path) + 2
    os.utime(path, (later, later))
