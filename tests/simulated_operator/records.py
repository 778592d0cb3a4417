"""The files that the operator sends: its history, less what is late, lost or never written down."""

import numpy as np

from tests.simulated_operator.case import CASE_ID, MODE, hazard_levels
from tests.simulated_operator.design import Situation
from tests.simulated_operator.flying import MONTH_ENDS, NEVER, TODAY, date_of, month_of

OTHER_REPORTS_A_MONTH = 40
SHARE_OF_RETURNS_LOST = 0.2


def draw_lost_months(design, random) -> set[int]:
    count = design.months_lost if design.has(Situation.MISSING_MONTHS) else 0
    return set(random.choice(np.arange(1, len(MONTH_ENDS)), count, replace=False).tolist())


def record_files(design, fleet, past, lost_months, random) -> dict[str, str]:
    tables = {
        "units.csv": _roster(design, fleet, random),
        "readings.csv": _readings(design, fleet),
        "returns.csv": _returns(design, fleet, random),
        "defects.csv": _reports(design, fleet, past, lost_months, random),
        "inspections.csv": _inspections(fleet, past),
        "actions.csv": _actions(past),
    }
    lines = {name: list(table) for name, table in tables.items()}
    return {name: "\n".join(own) + "\n" for name, own in lines.items() if len(own) > 1}


def _roster(design, fleet, random):
    yield "unit_id,model,in_service,retired"
    for unit in range(fleet.size):
        model = "737-823" if design.has(Situation.RESPELT) and random.random() < 0.4 else "737823"
        retired = "" if fleet.retired[unit] == NEVER else date_of(fleet.retired[unit])
        yield f"U{unit:03},{model},{date_of(fleet.in_service[unit])},{retired}"


def _unit_months(fleet):
    """Each unit's months in service, with the day on which the month, or its service, ends."""
    for month, end in enumerate(MONTH_ENDS[1:], 1):
        for unit in np.flatnonzero((fleet.in_service <= end) & (fleet.retired > MONTH_ENDS[month - 1])):
            yield unit, month, min(end, fleet.retired[unit])


def _readings(design, fleet):
    yield "unit_id,date,total_cycles,total_hours"
    read = [(unit, 0) for unit in np.flatnonzero(fleet.in_service < 0)]
    if design.sends_totals:
        read += [(unit, day) for unit, _, day in _unit_months(fleet)]
    for unit, day in read:
        age = fleet.ages[day, unit]
        yield f"U{unit:03},{date_of(day)},{age:.0f},{age * design.hours_per_cycle:.1f}"


def _returns(design, fleet, random):
    """A unit in storage sends a return of zero; a lost return is no row at all."""
    yield "unit_id,month,cycles,hours"
    names, flown = [f"{date_of(end):%Y-%m}" for end in MONTH_ENDS], np.diff(fleet.ages[MONTH_ENDS], axis=0)
    may_lose = design.has(Situation.MISSING_RETURNS)
    for unit, month, _ in () if design.sends_totals else _unit_months(fleet):
        if not (may_lose and random.random() < SHARE_OF_RETURNS_LOST):
            cycles = flown[month - 1, unit]
            yield f"U{unit:03},{names[month]},{cycles:.0f},{cycles * design.hours_per_cycle:.1f}"


def _reports(design, fleet, past, lost_months, random):
    """Only the mode's own reports carry a total, and only its failures are graded."""
    levels = hazard_levels(design, len(past.failures), random)
    events = [(*event, MODE, "fractured", level) for event, level in zip(past.failures, levels, strict=True)]
    events += [(e.day, e.unit, MODE, "cracked", "") for e in past.looks if e.found and not e.is_inspection]
    count = OTHER_REPORTS_A_MONTH * (len(MONTH_ENDS) - 1)
    for day in random.integers(1, TODAY + 1, count):
        flew = np.flatnonzero(fleet.ages[day] > fleet.ages[day - 1])
        events.append((day, flew[random.integers(len(flew))], "other", "worn", ""))

    late = design.has(Situation.LATE_REPORTS)
    yield "report_id,unit_id,date,model,mode,condition,hazard_level,total_cycles" + ",reported" * late
    for number, (day, unit, mode, condition, level) in enumerate(events):
        arrives = day + round(random.gamma(2, design.report_delay / 2)) if late else day
        if arrives <= TODAY and month_of(day) not in lost_months:
            total = f"{fleet.ages[day, unit]:.0f}" if mode == MODE else ""
            line = f"R{number},U{unit:03},{date_of(day)},737823,{mode},{condition},{level},{total}"
            yield line + f",{date_of(arrives)}" * late


def _inspections(fleet, past):
    yield "unit_id,date,case_id,result,total_cycles"
    for day, unit, _, is_inspection, found in past.looks:
        if is_inspection:
            result = "found" if found else "clear"
            yield f"U{unit:03},{date_of(day)},{CASE_ID},{result},{fleet.ages[day, unit]:.0f}"


def _actions(past):
    yield "unit_id,date,case_id,action"
    for day, unit in past.fixes:
        yield f"U{unit:03},{date_of(day)},{CASE_ID},terminated"
