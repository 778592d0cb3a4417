"""A seeded world fleet: 10,000 units of ten models, their daily records, and 200 cases of mixed kinds."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np

from tasks.demo.new_workspaces import EXAMPLES

UNITS, MODELS = 10_000, 10
REPORTS_A_YEAR = 5_000
LAST_DAY = date(2025, 6, 30)

_SYSTEMS = EXAMPLES / "systems" / "cases"
_TARAM_CASES, _ENGINE_CASES, _SYSTEM_CASES = 130, 40, 30

_TARAM = """title = "Structure {n}"
[fleet]
where = {{ model = "M{model}" }}
clock = "cycles"
retire_at = 60_000
{records_from}
[[modes]]
name = "crack"
match = {{ ata = "{ata}", condition = "CRACKED" }}
life = {life}
{growth}
[taram]
non_detection = {non_detection}
severity = 0.012
occupants = 150
[[plans]]
name = "within two years"
within_months = 24
"""
_ENGINE = """title = "Engine {n}"
[fleet]
where = {{ model = "M{model}" }}
clock = "hours"
overhaul_every = 20_000
[[modes]]
name = "disc"
match = {{ ata = "{ata}", condition = "CRACKED" }}
life = {{ shape = 2.5 }}
after_failure = "renewed"
history = {{ events = 40, level3 = 3, level4 = 1 }}
[[modes]]
name = "pump"
match = {{ ata = "{ata}", condition = "FAILED" }}
life = {{ fit = "constant" }}
after_failure = "renewed"
history = {{ events = 200, level3 = 2, level4 = 0 }}
[ac39_8]
horizon_months = 36
[[plans]]
name = "earlier overhaul"
modes = ["disc"]
overhaul_every = 15_000
"""
_NEAR_GUIDELINE = """[fleet]
where = {{ model = "M{model}" }}
clock = "cycles"
retire_at = 60_000
[usage]
cycles_per_month = 10
[[modes]]
name = "seizure"
match = {{ ata = "{ata}" }}
life = {{ fit = "constant" }}
[taram]
non_detection = 1.0
severity = 0.014
occupants = 150
"""


def write_roster(path: Path) -> None:
    roster = (f"U{unit:05},M{unit % MODELS},Operator {unit % 7}" for unit in range(UNITS))
    path.write_text("\n".join(["unit_id,model,operator", *roster]))


def write_flying(path: Path, first_day: date, days: int, units: int = UNITS) -> None:
    """A row for each unit and day, in order of date."""
    duckdb.execute(f"""
        SET enable_progress_bar = false;
        COPY (
            SELECT printf('U%05d', i % {units}) AS unit_id, DATE '{first_day}' + (i // {units})::INTEGER AS date,
                round(4 + hash(i, '{first_day}') % 80 / 10, 1) AS hours, 2 + hash('{first_day}', i) % 4 AS cycles
            FROM range({units * days}) AS rows(i)
        ) TO '{path}' (HEADER)
    """)


def add_case_near_guideline(root: Path, number: int) -> str:
    """Adds a case with one report, and returns the text of a second that takes it over its guideline.

    The fleet has flown about half of its life, so each report stands for about one failure to come.
    """
    ata = 3000 + number
    (root / "cases" / f"near-{number}.toml").write_text(_NEAR_GUIDELINE.format(model=number, ata=ata))
    first, second = (
        f"report_id,unit_id,date,ata\nN{number}-{n},U{number + n * MODELS:05},{LAST_DAY},{ata}\n"
        for n in (1, 2)
    )
    (root / "inbox" / f"near-{number}.csv").write_text(first)
    return second


def make_workspace(root: Path, years: int) -> None:
    """Everything up to LAST_DAY, waiting in the inbox."""
    inbox, random = root / "inbox", np.random.default_rng(1)
    inbox.mkdir(parents=True)
    first_day = LAST_DAY - timedelta(365 * years - 1)
    ids = [f"U{unit:05}" for unit in range(UNITS)]
    write_roster(inbox / "units.csv")
    # Ages on the last day do not depend on how many years are on record.
    cycles = random.integers(13_000, 45_000, UNITS) - 1278 * years
    opening = (
        f"{unit},{first_day - timedelta(1)},{2.3 * c:.0f},{c}" for unit, c in zip(ids, cycles, strict=True)
    )
    (inbox / "readings.csv").write_text("\n".join(["unit_id,date,total_hours,total_cycles", *opening]))
    for year in range(years):
        write_flying(inbox / f"flying-{year}.csv", first_day + timedelta(365 * year), 365)

    count = REPORTS_A_YEAR * years
    reports = zip(
        random.choice(ids, count),
        random.integers(365 * years, size=count).tolist(),
        2000 + random.integers(25, size=count),
        random.choice(["CRACKED", "FAILED", "CORRODED", "WORN"], count),
        strict=True,
    )
    lines = (f"R{n},{u},{first_day + timedelta(d)},{ata},{c}" for n, (u, d, ata, c) in enumerate(reports))
    (inbox / "reports.csv").write_text("\n".join(["report_id,unit_id,date,ata,condition", *lines]))
    inspected = (
        f"{ids[n % MODELS + MODELS * k]},{LAST_DAY - timedelta(k)},structure-{n},clear"
        for n in range(0, _TARAM_CASES, 3)
        for k in range(100)
    )
    (inbox / "inspections.csv").write_text("\n".join(["unit_id,date,case_id,result", *inspected]))
    _write_cases(root / "cases", first_day)


def _write_cases(cases: Path, first_day: date) -> None:
    shutil.copytree(_SYSTEMS / "models", cases / "models")
    lives = ('{ fit = "weibayes", material = "aluminium" }', '{ fit = "constant" }', "{ shape = 3 }")
    for n in range(_TARAM_CASES):
        text = _TARAM.format(
            n=n,
            model=n % MODELS,
            ata=2000 + n // MODELS,
            records_from=f"records_from = {first_day}" if n % 2 else "",
            life=lives[n % 3],
            growth="" if n % 3 else "growth = { to_detectable = 3_000, to_critical = 3_000 }",
            non_detection=0.3 if n % 4 == 0 else 0.001,
        )
        (cases / f"structure-{n}.toml").write_text(text)
    for n in range(_ENGINE_CASES):
        (cases / f"engine-{n}.toml").write_text(_ENGINE.format(n=n, model=n % MODELS, ata=2015 + n // MODELS))
    systems = sorted(_SYSTEMS.glob("*.toml"))
    for n in range(_SYSTEM_CASES):
        shutil.copyfile(systems[n % len(systems)], cases / f"system-{n}.toml")
