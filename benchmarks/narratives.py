"""Similar reports and topics on the world fleet with 100,000 narratives.

As a module, it prints the seconds that they add to a night in the workspace that it is given.
"""

import csv
import sys
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, fleetrisk, measure_inside
from benchmarks.world_fleet import LAST_DAY, MODELS, UNITS, make_workspace

NARRATIVES = 100_000

_SUBJECTS, _VOCABULARY, _COUNTED_SHARE = 600, 12_000, 0.1
_OPENINGS = ("AIRCRAFT IN BASE MAINTENANCE:", "AIRCRAFT WAS NOT GROUNDED:", "(LOG 0) DURING CHECK,", "")


def rows(folder: Path) -> Iterator[Row]:
    make_workspace(folder, years=1)
    write_narratives(folder / "inbox" / "reports.csv", NARRATIVES)
    fleetrisk(folder, "run", "--as-of", LAST_DAY)
    added = measure_inside("benchmarks.narratives", folder)
    yield Row(
        f"Similar reports and topics, on {NARRATIVES:,} narratives and 200 cases", added, most_seconds=10
    )


def write_narratives(path: Path, count: int) -> None:
    """Made-up words, as long and as varied as the FAA's narratives. Every mode counts some of the reports."""
    random = np.random.default_rng(2)
    letters = np.array(list("ABCDEFGHIKLMNOPRSTUVW"))
    words = np.array(["".join(random.choice(letters, size)) for size in random.integers(3, 10, _VOCABULARY)])
    subjects = [" ".join(each) for each in random.choice(words[:3_000], (_SUBJECTS, 4))]
    about, filler = _zipf(random, _SUBJECTS, count), words[_zipf(random, _VOCABULARY, (count, 40))].tolist()
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["report_id", "unit_id", "date", "ata", "condition", "description"])
        for number, (unit, days, length, station) in enumerate(
            random.integers([0, 0, 8, 100], [UNITS, 365, 40, 1200], (count, 4)).tolist()
        ):
            text = (
                f"{_OPENINGS[unit % 7 % 4]} {subjects[about[number]]} AT STA {station}.{days % 10}, "
                f"{' '.join(filler[number][:length])}. REPLACED PER AMM {station % 80}-{days % 60}-{unit % MODELS}."
            )
            ata = 2000 + about[number] % 25 + (0 if random.random() < _COUNTED_SHARE else 3000)
            condition = ("CRACKED", "FAILED")[number % 2]
            table.writerow([f"R{number}", f"U{unit:05}", LAST_DAY - timedelta(days), ata, condition, text])


def _zipf(random: np.random.Generator, kinds: int, size: int | tuple[int, int]) -> np.ndarray:
    weights = 1 / np.arange(5, kinds + 5)
    return random.choice(kinds, size, p=weights / weights.sum())


def _seconds_added(root: Path) -> float:
    """All of the work, as on a night with new reports: its imports, and publishing a second time."""
    import tasks.assess.batch  # noqa: F401 (a night has imported the mathematics by then)
    from tasks.assess.case_schema import parse_case
    from tasks.discover.narratives import read_narratives
    from tasks.evidence.jobs import gather_jobs
    from tasks.publish.publishing import mark_finished, publish_warehouse, writing
    from tasks.workspace.case_files import read_cases
    from tasks.workspace.paths import Workspace
    from tasks.workspace.run import Run
    from warehouse.sql import scalar

    space = Workspace.at(root)
    with writing(space) as connection:
        run_id = scalar(connection, "SELECT max(run_id) FROM runs")
        run = Run(space, space.settings(), connection, run_id, LAST_DAY, "manual", ())
        jobs = gather_jobs(run, read_cases(space, (), parse_case))
        connection.execute("DELETE FROM store.narrative_digests")
        start = time.perf_counter()
        read_narratives(run, jobs)
        if not all(
            scalar(connection, f"SELECT count(*) FROM {view}") for view in ("topics", "similar_reports")
        ):
            raise RuntimeError("The narratives gave no topics, or no similar reports.")
    mark_finished(space, publish_warehouse(space))
    return time.perf_counter() - start


if __name__ == "__main__":
    print(_seconds_added(Path(sys.argv[1])))
