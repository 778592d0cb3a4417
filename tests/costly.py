"""A legal case on the fuselage example's 470 aircraft that takes minutes."""

COSTLY = """
[fleet]
where = { model = "FX-100" }
clock = "cycles"
[usage]
cycles_per_month = 250
hours_per_cycle = 1.0
[[modes]]
name = "wear"
match = { ata = "9999" }
life = { fit = "fixed", shape = 20, scale = 100 }
after_failure = "renewed"
[ac39_8]
horizon_months = 1200
""" + "".join(
    f'[[plans]]\nname = "redesign {n}"\nlife_factor = {n}\nunits_per_month = 0.5\n' for n in range(2, 7)
)
