"""A night of the world fleet once its engines and their parts are tracked too."""

import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import duckdb

from benchmarks.measuring import Measured, Row
from benchmarks.nights import Operator
from benchmarks.world_fleet import LAST_DAY, MODELS, UNITS

ENGINES, PARTS = 22_000, 200_000
_ON_WING = 2 * UNITS
_SWAPS_A_NIGHT = 20

_CASE = """[fleet]
where = {{ model = "{model}" }}
clock = "cycles"
[[modes]]
name = "crack"
match = {{ ata = "{ata}", condition = "CRACKED" }}
life = {{ shape = 3 }}
after_failure = "stays"
history = {{ events = 40, level3 = 3, level4 = 1 }}
[ac39_8]
horizon_months = 36
"""


def add_parts(root: Path) -> None:
    """Two engines on each aircraft and the rest spare, nine or ten parts in each, and a case on a model of either."""
    opening = LAST_DAY - timedelta(365)
    engine, part = "printf('E%05d', {})", "printf('P%06d', i)"
    totals = f"DATE '{opening}' AS installed, 2 * (i % 9000) AS total_hours, i % 9000 AS total_cycles"
    queries = {
        "engines": f"""SELECT {engine.format("i")} AS unit_id, 'ENG' || i // 2 % {MODELS} AS model
            FROM range({ENGINES}) r(i)""",
        "parts": f"SELECT {part} AS unit_id, 'DISC' || i // {ENGINES} AS model FROM range({PARTS}) r(i)",
        "on-wing": f"""SELECT {engine.format("i")} AS unit_id, printf('U%05d', i // 2) AS host_id,
            i % 2 + 1 AS position, {totals} FROM range({_ON_WING}) r(i)""",
        "spares": f"""SELECT {engine.format("i")} AS unit_id, DATE '{opening}' AS date, i % 9000 AS total_cycles
            FROM range({_ON_WING}, {ENGINES}) r(i)""",
        "in-engines": f"""SELECT {part} AS unit_id, {engine.format(f"i % {ENGINES}")} AS host_id,
            i // {ENGINES} AS position, {totals} FROM range({PARTS}) r(i)""",
    }
    for name, query in queries.items():
        duckdb.execute(f"COPY ({query}) TO '{root / 'inbox' / name}.csv' (HEADER)")
    for model, ata in (("ENG0", 2023), ("DISC0", 2024)):
        (root / "cases" / f"{model.lower()}.toml").write_text(_CASE.format(model=model, ata=ata))


def write_swaps(root: Path, day: date) -> None:
    first = (day - LAST_DAY).days * _SWAPS_A_NIGHT
    rows = ["unit_id,date,movement,host_id,position"]
    for number in range(first, first + _SWAPS_A_NIGHT):
        place = f"U{number // 2:05},{number % 2 + 1}"
        rows += [f"E{number:05},{day},removed,{place}", f"E{_ON_WING + number:05},{day},installed,{place}"]
    (root / "inbox" / f"swaps-{day}.csv").write_text("\n".join(rows))


def rows(aircraft_alone: Operator, its_night: Measured, folder: Path) -> Iterator[Row]:
    operator = Operator(shutil.copytree(aircraft_alone.root, folder), aircraft_alone.day)
    add_parts(operator.root)
    operator.night()
    write_swaps(operator.root, operator.day + timedelta(1))
    work = f"A night with {ENGINES:,} engines and {PARTS:,} parts as well, and a case on each"
    yield Row(work, operator.night(), "aircraft alone", its_night, within_times=1.5, most_mb=2000)
