"""Taking in one large utilisation file, beside DuckDB's bare load of it. Each step has a process of its own."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path

import duckdb

from benchmarks.measuring import Measured, Row, measure_inside, quickest
from benchmarks.world_fleet import LAST_DAY, UNITS, write_flying, write_roster

_ROWS = 10_000_000


def rows(folder: Path) -> Iterator[Row]:
    bare, validated = _both_loads(folder, _ROWS, times=2)
    work = f"Validated load of {_ROWS // 10**6} million utilisation rows"
    yield Row(work, validated, "DuckDB's bare load", bare, within_times=2, most_mb=1000)
    yield Row("The first build of ages from those rows", measure_inside(__name__, "ages", folder))
    bare, validated = _both_loads(folder, 2 * _ROWS, times=1)
    work = f"Validated load of {2 * _ROWS // 10**6} million rows"
    yield Row(work, validated, "DuckDB's bare load", bare, within_times=2, most_mb=1000)


def _both_loads(folder: Path, count: int, times: int) -> tuple[Measured, Measured]:
    write_roster(folder / "units.csv")
    write_flying(folder / "flying.csv", LAST_DAY - timedelta(count // UNITS - 1), count // UNITS)
    bare, validated = (
        quickest(*(measure_inside(__name__, step, folder) for _ in range(times)))
        for step in ("bare", "validated")
    )
    return bare, validated


def _bare(folder: Path) -> Callable[[], None]:
    (database := folder / "bare.duckdb").unlink(missing_ok=True)

    def load() -> None:
        with duckdb.connect(database) as connection:
            connection.execute("SET enable_progress_bar = false")
            connection.execute("CREATE TABLE flying AS FROM read_csv(?)", [str(folder / "flying.csv")])

    return load


def _validated(folder: Path) -> Callable[[], None]:
    # Imported here, so that the bare load's memory does not include them.
    from tasks.ingest.intake import take_in
    from tasks.workspace.paths import Workspace
    from tasks.workspace.run import running
    from warehouse.writer import connect

    shutil.rmtree(root := folder / "workspace", ignore_errors=True)
    (root / "inbox").mkdir(parents=True)
    space = Workspace.at(root)
    space.state.mkdir(exist_ok=True)

    def load(file: str) -> None:
        with (
            connect(space.database) as connection,
            running(space, space.settings(), connection, LAST_DAY, "manual") as run,
        ):
            taken = take_in(run, folder / file, from_inbox=False)
        if not taken.rows_read or taken.rows_accepted != taken.rows_read:
            raise RuntimeError(f"{file} was not loaded whole: {taken}")

    load("units.csv")
    return lambda: load("flying.csv")


def _ages(folder: Path) -> Callable[[], None]:
    from tasks.ages.upkeep import update_ages
    from tasks.workspace.paths import Workspace
    from warehouse.writer import connect

    def build() -> None:
        with connect(Workspace.at(folder / "workspace").database) as connection:
            update_ages(connection)

    return build


if __name__ == "__main__":
    step = {"bare": _bare, "validated": _validated, "ages": _ages}[sys.argv[1]](Path(sys.argv[2]))
    start = time.perf_counter()
    step()
    print(time.perf_counter() - start)
