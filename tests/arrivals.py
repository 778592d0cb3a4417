"""Seeded stories of files arriving: daily, late, corrected, mistyped and undone."""

import random
from datetime import date, timedelta

UNITS = ["A", "B", "C", "D"]
ENGINES = ["E1", "E2", "E3"]
HEADERS = {
    "units": "unit_id,model,registration,retired",
    "utilisation": "unit_id,date,flight,hours,cycles,total_hours,total_cycles",
    "defects": "report_id,unit_id,date,ata,condition,total_cycles,withdrawn",
    "inspections": "unit_id,date,case_id,result",
    "actions": "unit_id,date,case_id,action",
    "movements": "unit_id,date,movement,host_id,position",
    "maintenance": "unit_id,date,work",
}
KEY_LENGTHS = {
    "units": 1,
    "utilisation": 3,
    "defects": 1,
    "inspections": 2,
    "actions": 2,
    "movements": 3,
    "maintenance": 3,
}
FIRST_DAY = date(2024, 1, 1)


class Story:
    """Keeps the current records in plain dictionaries, as a check on the warehouse's versions."""

    def __init__(self, seed):
        self.random, self.day, self.files = random.Random(seed), 0, {}

    @property
    def today(self):
        return FIRST_DAY + timedelta(self.day)

    def opening(self):
        readings = [self._reading(unit, 0) for unit in UNITS[:3]]
        return [
            self._file("units", [(unit, "T-1", "", "") for unit in UNITS]),
            self._file("utilisation", readings),
        ]

    def next_file(self):
        happenings = [self._flying] * 4 + [self._late, self._reports, self._reports, self._work, self._roster]
        return self._file(*self.random.choice(happenings)())

    def undo_one(self):
        load_id = self.random.choice(
            [number for number in self.files if number > 2 and self.files[number]] or [None]
        )
        if load_id:
            self.files[load_id] = None
        return load_id

    def current_files(self):
        """Amounts flown and readings come apart, since one of each may stand on one day."""
        current = {(kind, is_reading): {} for kind in HEADERS for is_reading in (False, True)}
        for kind, rows in filter(None, self.files.values()):
            for key, row in rows.items():
                current[kind, kind == "utilisation" and row[-1] != ""][key] = row
        return [self._lines(kind, rows) for (kind, _), rows in current.items() if rows]

    def _file(self, kind, rows):
        keyed = {row[: KEY_LENGTHS[kind]]: row for row in rows}
        self.files[len(self.files) + 1] = kind, keyed
        return self._lines(kind, keyed)

    @staticmethod
    def _lines(kind, rows):
        return [HEADERS[kind], *(",".join(map(str, row)) for row in rows.values())]

    def _total(self, unit, day):
        return (2000 * (UNITS.index(unit) + 1) + 4 * day) * self.random.choice([1] * 12 + [3])

    def _reading(self, unit, day):
        total = self._total(unit, day)
        return unit, FIRST_DAY + timedelta(day), "", "", "", 2 * total, total

    def _some_day(self):
        return max(0, self.day - self.random.choice([0, 1, 5, 40, 150]))

    def _flying(self):
        days = range(self.day + 1, self.day + 1 + self.random.choice([1, 3, 20, 45]))
        self.day = days[-1]
        rows = [(unit, FIRST_DAY + timedelta(day), "", 8.1, 4, "", "") for day in days for unit in UNITS]
        readings = [self._reading(unit, self.day) for unit in UNITS if self.random.random() < 0.3]
        return "utilisation", self.random.sample(rows, len(rows) * 3 // 4) + readings

    def _late(self):
        unit, day = self.random.choice(UNITS), self._some_day()
        when = FIRST_DAY + timedelta(day)
        choices = [
            self._reading(unit, day),
            (unit, when, "", 5.5, 2, "", ""),
            (f"N-{unit}", when, "7 JFK", 9.5, 1, "", ""),
            (unit, when, "", 260, 130, "", ""),
        ]
        return "utilisation", [self.random.choice(choices)]

    def _reports(self):
        unit, day = self.random.choice(UNITS), self._some_day()
        total, withdrawn = (
            self.random.choice(["", self._total(unit, day)]),
            self.random.choice(["", "", "true"]),
        )
        report = (
            f"R{self.random.randrange(3)}",
            unit,
            FIRST_DAY + timedelta(day),
            5330,
            "CRACKED",
            total,
            withdrawn,
        )
        return "defects", [report]

    def _work(self):
        kind, what = self.random.choice(
            [("inspections", "clear"), ("inspections", "found"), ("actions", "renewed")]
        )
        return kind, [(self.random.choice(UNITS), FIRST_DAY + timedelta(self._some_day()), "crack", what)]

    def _roster(self):
        unit = self.random.choice(UNITS[1:])
        retired = self.random.choice(["", FIRST_DAY + timedelta(self._some_day())])
        return "units", [(unit, "T-1", self.random.choice(["", f"N-{unit}"]), retired)]


class StoryWithEngines(Story):
    """Engines also move, and visit the shop. Their records need not agree with each other."""

    def opening(self):
        roster = [*((unit, "T-1", "", "") for unit in UNITS), *((engine, "E", "", "") for engine in ENGINES)]
        readings = [self._reading(unit, 0) for unit in UNITS[:3]]
        readings += [(engine, FIRST_DAY, "", "", "", 1000, 500) for engine in ENGINES]
        fitted = [
            (engine, FIRST_DAY, "installed", unit, 1) for engine, unit in zip(ENGINES, UNITS, strict=False)
        ]
        return [
            self._file("units", roster),
            self._file("utilisation", readings),
            self._file("movements", fitted),
        ]

    def next_file(self):
        if self.random.random() < 0.6:
            return super().next_file()
        engine, day = self.random.choice(ENGINES), FIRST_DAY + timedelta(self._some_day() + 1)
        if self.random.random() < 0.3:
            return self._file("maintenance", [(engine, day, "shop visit")])
        moves = [(engine, day, "removed", "", ""), (engine, day, "installed", self.random.choice(UNITS), 2)]
        return self._file("movements", moves[: self.random.choice([1, 2, 2])])
