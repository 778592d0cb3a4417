"""Two twins and a spare engine, whose ages can be worked out by hand."""

CASE = """
[fleet]
where = { model = "E" }
clock = "cycles"

[usage]
hours_per_cycle = 2

[[modes]]
name = "crack"
life = { fit = "weibayes", shape = 3 }
history = { events = 10, level3 = 8, level4 = 4 }

[ac39_8]
horizon_months = 12
"""
ROSTER = ("unit_id,model", "A1,TWIN", "A2,TWIN", *(f"E{number},E" for number in range(1, 6)))
MONTH_ENDS = ("2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30", "2025-05-31", "2025-06-30")
RETURNS = (
    "unit_id,date,cycles,hours",
    *(
        f"{aircraft},{day},{cycles},{2 * cycles}"
        for aircraft, cycles in (("A1", 120), ("A2", 60))
        for day in MONTH_ENDS
    ),
)
SPANS = "unit_id,host_id,position,installed,removed,total_cycles"
INSTALLATIONS = (
    SPANS,
    "E1,A1,1,2024-12-31,,1000",
    "E2,A1,2,2024-12-31,2025-04-10,2000",
    "E3,A2,1,2024-12-31,,3000",
    "E4,A2,2,2024-12-31,,4000",
    "E5,A1,2,2025-04-10,,5000",
)
# A third of April's return is E2's, and the rest E5's.
AGES = {"E1": 1720, "E2": 2400, "E3": 3360, "E4": 4360, "E5": 5320}


def with_engines(store, installations=INSTALLATIONS):
    return store.load(*ROSTER).load(*RETURNS).load(*installations)


def with_mode(*keys, fleet=""):
    return CASE.replace("history =", "\n".join([*keys, "history ="])).replace("[usage]", f"{fleet}\n[usage]")


def ages_of(facts):
    return dict(zip(facts.units.unit_id, facts.units.recorded_age.round(4).tolist(), strict=True))


def subjects(found, code):
    return [subject for caveat in found.caveats if caveat.code == code for subject in caveat.subjects]
