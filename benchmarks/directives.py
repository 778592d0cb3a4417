"""A compliance table on 10,000 units: `python -m benchmarks.directives`."""

from collections.abc import Iterator
from time import process_time

import numpy as np

from benchmarks.measuring import Measured, Row
from tests.tasks.assess.fleet_cases import assess

UNITS = 10_000
CASE = """
[fleet]
clock = "cycles"
retire_at = 60_000
[[modes]]
name = "crack"
life = { shape = 4 }
growth = { to_detectable = 2_000, to_critical = 4_000 }
[taram]
non_detection = 0.5
severity = 0.004
occupants = 150
"""
TABLE = """
[[plans]]
name = "AD"
steps = [
  { name = "old", do = "inspect", from_age = 30_000, due = { days = 90 }, every = { cycles = 1_000 }, detection = 0.9 },
  { name = "young", do = "inspect", to_age = 30_000, due = { total_cycles = 25_000 }, every = EVERY, detection = 0.9 },
  { name = "oldest", do = "terminate", from_age = 45_000, due = { months = 36 } },
  { name = "all", do = "terminate", due = { total_cycles = 50_000 }, grace = { cycles = 9_000, months = 60 } },
  { name = "limit", do = "retire", due = { total_cycles = 58_000 }, grace = { cycles = 500 } },
]
"""


def _seconds(plans: str) -> float:
    random = np.random.default_rng(0)
    ages, rates = random.uniform(0, 55_000, UNITS), random.uniform(80, 250, UNITS)
    begun = process_time()
    assess(CASE + plans, ages, per_month=rates, hours_per_cycle=2, failed_at=random.uniform(3e4, 5e4, 12))
    return process_time() - begun


def compliance_tables() -> Iterator[Row]:
    """Each is the processor time that the plan adds to its case, with intervals, due list and workload."""
    alone = min(_seconds("") for _ in range(2))
    for work, every, goal in (
        ("Judging a table of five steps on 10,000 units", "{ cycles = 1_500 }", 2),
        ("Solving one of its cells, with its margin", '{ cycles = "solve" }', 10),
    ):
        yield Row(work, Measured(_seconds(TABLE.replace("EVERY", every)) - alone, None), most_seconds=goal)


if __name__ == "__main__":
    for row in compliance_tables():
        print(row)
