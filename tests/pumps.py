"""Twenty pumps whose risk has a closed form, with records up to today.

Each has flown 10,000 of its 20,000 hours. At a constant rate, r reports give λ = r / 200,000 an hour,
a fleet risk of 0.015 r (guideline 0.02) and an individual risk of 7.5e-8 r (action 1e-7, urgent 1e-6).
"""

from datetime import UTC, datetime

CASE = """
title = "Pump seizures"
[fleet]
where = { model = "P" }
clock = "hours"
retire_at = 20_000
[usage]
hours_per_month = 10
hours_per_cycle = 1.0
[[modes]]
name = "seizure"
match = { ata = "2822" }
life = { fit = "constant" }
after_failure = "stays"
[taram]
non_detection = 1.0
severity = 0.015
"""


def today():
    return datetime.now(UTC).date().isoformat()


def with_pumps(space, settings=""):
    (space.root / "fleetrisk.toml").write_text(f'timezone = "UTC"\n{settings}\n')
    space.case("pump", CASE).drop("units.csv", "unit_id,model", *(f"P{n},P" for n in range(20)))
    space.drop("hours.csv", "unit_id,date,total_hours", *(f"P{n},{today()},10000" for n in range(20)))
    return report(space, "first.csv", [1])


def report(space, name, numbers, ata="2822"):
    prefix = "R" if ata == "2822" else f"{ata}-"
    return space.drop(
        name, "report_id,unit_id,date,ata", *(f"{prefix}{n},P{n % 20},{today()},{ata}" for n in numbers)
    )
