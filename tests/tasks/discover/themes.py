"""Themes of the public FAA reports. A pattern on the narratives stands in for the truth.

The settings were chosen on `TUNED_ON`. `HELD_OUT` was fixed before that, and scored only afterwards.
"""

TUNED_ON = {
    "fumes": r"ODOU?R|SMELL|FUME",
    "vapour barrier": r"VAPOU?R BARRIER",
    "transition panel": r"TRANSITION PANEL",
    "pressure bulkhead": r"PRESSURE BULKHEAD",
}
HELD_OUT = {
    "bird strike": r"BIRD",
    "lightning": r"LIGHTNING",
    "seat track": r"SEAT ?TRACK",
    "girt bar": r"GIRT ?BAR",
    "flashlight": r"FLASH ?LIGHT",
    "windshield": r"WINDSHIELD|WINDSCREEN",
    "hydraulics": r"HYDRAULIC|\bHYD\b",
}
