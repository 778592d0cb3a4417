"""A unit's history under one failure mode, cut into the spells of a part's life."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

from schemas.mode import Mode

# Within a day: a clear inspection tells nothing beside a finding, and an action follows the finding.
KINDS_IN_ORDER = (
    "clear",
    "fracture",
    "report",
    "found",
    "unplaced",
    "unplaced fracture",
    "shop_visit",
    "replaced",
    "renewed",
    "modified",
    "terminated",
)
"""`replaced` is a renewal by maintenance, and not by an action."""

# A failure on a unit's first day happened in its first flight, not at age zero.
FIRST_FLIGHT = 1.0


class Spell(NamedTuple):
    """Ages are the unit's own."""

    fitted_at: float
    """When the part was new."""
    start: float
    end: float
    failed: bool
    last_clear: float
    is_open: bool = False
    """True if the unit still flies on this part."""
    fractured: bool = False
    """True if it ended in a critical failure, and not in a crack that had yet to grow."""
    is_modified: bool = False


@dataclass
class History:
    spells: list[Spell] = field(default_factory=list)
    fitted_at: float = 0.0
    at_risk: bool = True
    is_modified: bool = False
    renewed_on: float = nan
    inspected_on: float = nan
    terminated_on: float = nan
    repeats: int = 0
    """Failures that do not count, since the unit had left."""
    failed_after_termination: bool = False


def follow(
    mode: Mode, events: Iterable[tuple[int, str, float]], recorded_age: float, retired: bool
) -> History:
    """Follows one unit's events, given as day, kind and age in order."""
    history = History()
    start, last_clear, failed_on, has_left = 0.0, nan, None, False

    def close(end: float, *, failed: bool = False, is_open: bool = False, fractured: bool = False) -> None:
        exposed_from = start if history.at_risk else end
        history.spells.append(
            Spell(
                history.fitted_at,
                exposed_from,
                end,
                failed,
                last_clear,
                is_open,
                fractured,
                history.is_modified,
            )
        )

    for day, kind, age in events:
        age = max(age, history.fitted_at)
        if kind in ("clear", "found"):
            history.inspected_on = day
        if kind == "clear":
            last_clear = age
        elif kind in ("fracture", "report", "found") and day != failed_on:
            failed_on = day
            if has_left:
                history.repeats += 1
                continue
            history.failed_after_termination |= not history.at_risk
            close(age, failed=True, fractured=kind == "fracture")
            start, last_clear = age, nan
            if mode.after_failure == "leaves":
                history.at_risk, has_left = False, True
            elif mode.after_failure == "renewed":
                history.fitted_at = age
            elif mode.growth and kind != "fracture":
                start += mode.growth.to_critical
        elif kind in ("unplaced", "unplaced fracture"):
            # The unit only stands in for the one that failed, and lends the failure its age.
            history.spells.append(
                Spell(history.fitted_at, age, age, True, nan, False, kind != "unplaced", history.is_modified)
            )
        elif kind in ("renewed", "replaced"):
            close(age)
            start, last_clear, has_left = age, nan, False
            history.fitted_at, history.at_risk, history.terminated_on = age, True, nan
            if kind == "renewed":
                history.renewed_on = day
        elif kind == "modified" and not history.is_modified:
            close(age)
            start, history.is_modified = max(start, age), True
        elif kind == "terminated" and history.at_risk:
            close(age)
            history.at_risk, history.terminated_on = False, day
    if history.at_risk:
        close(recorded_age, is_open=not retired)
    return history
