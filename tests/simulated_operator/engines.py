"""An operator of twins whose engines move: day by day, with swaps, shop visits and blades that wear."""

from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from tests.simulated_operator.design import MONTH
from tests.simulated_operator.life import Life

OPENING, TODAY = date(2021, 6, 30), date(2025, 6, 30)
HORIZON_MONTHS = 24
CONTINUATIONS = 12
_SHOP_DAYS = 60
# Of a position, on a day.
_CHANCE_OF_A_SWAP = 1 / 700
_MEAN_INTERVAL, _STEADINESS = 6_000, 16


@dataclass
class Engines:
    """The aircraft of position `p` is `p // 2`. Rows are what the operator writes down."""

    life: Life
    random: np.random.Generator
    per_day: np.ndarray
    on_wing: np.ndarray
    pool: list[tuple[date, int]]
    """The spares, with the day from which each can fly."""
    age: np.ndarray
    visited_at: np.ndarray
    due_at: np.ndarray
    day: date = OPENING
    rows: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def drawn(cls, seed: int, life: Life, aircraft: int = 60, spares: int = 14) -> "Engines":
        random, count = np.random.default_rng(seed), 2 * aircraft + spares
        age = random.integers(500, 14_000, count).astype(float)
        pool = [(OPENING, engine) for engine in range(2 * aircraft, count)]
        rates = random.uniform(3, 6, aircraft)
        fleet = cls(life, random, rates, np.arange(2 * aircraft), pool, age, np.zeros(count), np.zeros(count))
        fleet.rows = {
            "units": ["unit_id,model", *(f"AC{n:02},TWIN-200" for n in range(aircraft))],
            "returns": ["Aircraft,Month,Cycles,Hours"],
            "readings": ["ESN,Date,CSN", *(f"ESN{n:03},{OPENING},{age[n]:.0f}" for n in range(count))],
            "movements": ["ESN,Date,Movement,Aircraft,Pos"],
            "maintenance": ["ESN,Date,Work Done,CSN"],
            "defects": ["Report No,Aircraft,Position,Date,Failure Mode"],
        }
        for engine in range(count):
            fleet.rows["units"].append(f"ESN{engine:03},FAN-7")
            fleet.due_at[engine] = fleet._interval()
            while (due := fleet.due_at[engine]) < age[engine]:
                fleet._visit(engine, due, OPENING - timedelta(int((age[engine] - due) / 4.5) + 1))
        for position in range(2 * aircraft):
            fleet._move(position, "On")
        return fleet

    def fly(self, days: int) -> float:
        """Returns the failures that were to be expected."""
        expected, month = 0.0, np.zeros(len(self.per_day), int)
        for _ in range(days):
            self.day += timedelta(1)
            month += (cycles := self.random.poisson(self.per_day))
            since, flown = (self.age - self.visited_at)[self.on_wing], cycles.repeat(2)
            wear = self.life.wear(since + flown) - self.life.wear(since)
            expected += wear.sum()
            self.age[self.on_wing] += flown
            for at in np.flatnonzero(self.random.random(len(wear)) < wear):
                number = len(self.rows["defects"])
                self.rows["defects"].append(
                    f"EB{number:03},AC{at // 2:02},{at % 2 + 1},{self.day},blade crack"
                )
            is_due = (self.age >= self.due_at)[self.on_wing]
            for at in np.flatnonzero(is_due | (self.random.random(len(wear)) < _CHANCE_OF_A_SWAP)):
                self._swap(at, to_the_shop=is_due[at])
            if (self.day + timedelta(1)).day == 1:
                self.rows["returns"] += [
                    f"AC{n:02},{self.day:%Y-%m},{c},{2 * c}" for n, c in enumerate(month)
                ]
                month[:] = 0
        return expected

    def failures_to_come(self) -> float:
        futures = [deepcopy(self) for _ in range(CONTINUATIONS)]
        for future, random in zip(futures, self.random.spawn(CONTINUATIONS), strict=True):
            future.random = random
            future._forget_the_planned_visits()
        return float(np.mean([future.fly(round(HORIZON_MONTHS * MONTH)) for future in futures]))

    def _forget_the_planned_visits(self) -> None:
        """The records do not say when they are to be, so the truth is the mean over all that they could be."""
        for engine in np.flatnonzero(self.due_at > self.age):
            self.due_at[engine] = 0
            while self.due_at[engine] <= self.age[engine]:
                self.due_at[engine] = self.visited_at[engine] + self._interval()

    def _swap(self, position: int, *, to_the_shop: bool) -> None:
        self.pool.sort()
        if self.pool[0][0] > self.day:
            return
        self._move(position, "Off")
        engine, self.on_wing[position] = self.on_wing[position], self.pool.pop(0)[1]
        self._move(position, "On")
        self.pool.append((self.day + timedelta(_SHOP_DAYS if to_the_shop else 1), engine))
        if to_the_shop:
            self._visit(engine, self.age[engine], self.day)

    def _move(self, at: int, movement: str) -> None:
        self.rows["movements"].append(
            f"ESN{self.on_wing[at]:03},{self.day},{movement},AC{at // 2:02},{at % 2 + 1}"
        )

    def _visit(self, engine: int, age: float, day: date) -> None:
        self.visited_at[engine], self.due_at[engine] = age, age + self._interval()
        total = f"{age:.0f}" if day < OPENING else ""
        self.rows["maintenance"].append(f"ESN{engine:03},{day},Shop visit,{total}")

    def _interval(self) -> int:
        return round(self.random.gamma(_STEADINESS, _MEAN_INTERVAL / _STEADINESS))


def case_text(life: str) -> str:
    return f"""
[fleet]
where = {{ model = "FAN-7" }}
clock = "cycles"
records_from = {OPENING}
shop_visit = {{ work = "shop visit" }}

[[modes]]
name = "blade crack"
life = {life}
after_failure = "stays"
renewed_by = "shop visit"
history = {{ events = 100, level3 = 2, level4 = 0 }}

[ac39_8]
horizon_months = {HORIZON_MONTHS}
"""
