"""A small fleet whose right values are closed forms: Weibayes at shape 2, and a severity of one."""

from math import exp

CASE = """
[fleet]
where = { model = "T-1" }
clock = "cycles"
retire_at = 10_000

[usage]
cycles_per_month = 100
hours_per_cycle = 2.0

[[modes]]
name = "crack"
match = { ata = "5330", condition = "CRACKED" }
life = { fit = "weibayes", shape = 2 }

[taram]
non_detection = 0.001
severity = 1.0
"""

AGES = {"A": 1000, "B": 2000, "C": 3000, "D": 4000}
REPORTS = "report_id,unit_id,date,ata,condition,total_cycles,withdrawn"
ROSTER = ("unit_id,model", *(f"{unit},T-1" for unit in AGES))
READINGS = ("unit_id,date,total_cycles", *(f"{unit},2025-06-30,{age}" for unit, age in AGES.items()))


def crack(report_id, unit, day="2025-06-30", cycles="", withdrawn=""):
    return f"{report_id},{unit},{day},5330,CRACKED,{cycles},{withdrawn}"


def small_fleet(space, case=CASE):
    return space.case("crack", case).drop("units.csv", *ROSTER).drop("readings.csv", *READINGS)


def weibayes_scale(ages, failures, entries=()):
    return ((sum(age**2 for age in ages) - sum(entry**2 for entry in entries)) / failures) ** 0.5


def failures_to_retirement(ages, scale, retire_at=10_000):
    return sum(1 - exp((age**2 - retire_at**2) / scale**2) for age in ages)
